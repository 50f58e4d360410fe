"""Questions to a stored run."""
