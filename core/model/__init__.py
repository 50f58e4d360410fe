"""What the user describes, as validated and immutable data, and its TOML file."""
