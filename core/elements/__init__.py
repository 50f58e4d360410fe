"""Families of elements. `registry.py` lists them."""
