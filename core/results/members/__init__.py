"""What happened inside the members of a stored run."""
