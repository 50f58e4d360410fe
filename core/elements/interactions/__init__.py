"""What acts on the structure and is no part of its mesh: springs, links and surface loads."""
