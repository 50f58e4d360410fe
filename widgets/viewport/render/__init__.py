"""Painting, with VTK and with Qt."""
