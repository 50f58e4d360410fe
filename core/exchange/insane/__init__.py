"""INSANE's XML."""
