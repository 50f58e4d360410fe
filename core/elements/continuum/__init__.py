"""Plane, axisymmetric and solid cells."""
