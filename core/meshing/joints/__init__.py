"""Joining members and bars to bodies."""
