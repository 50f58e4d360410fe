"""Meshing regions and solids."""
