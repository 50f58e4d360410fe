"""Plots of the path and of convergence."""
