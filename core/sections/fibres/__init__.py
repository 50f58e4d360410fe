"""A section as fibres, and their sum."""
