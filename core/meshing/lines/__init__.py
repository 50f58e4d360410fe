"""Dividing members into elements."""
