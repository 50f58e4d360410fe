"""Whole models from a few figures."""
