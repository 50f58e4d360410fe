"""The kinds of cell, their integration and their quality."""
