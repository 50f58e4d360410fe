"""Bars bonded inside cells."""
