"""Concrete that cracks, for plates and solids."""
