"""What there is to draw, as plain arrays."""
