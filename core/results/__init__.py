"""The results file and the queries on it."""
