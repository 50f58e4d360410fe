"""The shipped examples and their comparison with reference values."""
