"""Examples, their reference values, and icons."""
