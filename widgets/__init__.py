"""Qt parts that each show one thing."""
