"""Finite-strain truss bars."""
