"""Fibre beams."""
