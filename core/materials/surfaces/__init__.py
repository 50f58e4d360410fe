"""Yield surfaces in principal stresses, and the laws made of them."""
