"""Hardening, and the returns to a yield surface."""
