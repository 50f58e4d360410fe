"""Builds figures as plain arrays, which the window and the report both draw."""
