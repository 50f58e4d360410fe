"""Torsion, shear and warping of a section."""
