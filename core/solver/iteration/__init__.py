"""Newton's method, and the stepping that it serves."""
