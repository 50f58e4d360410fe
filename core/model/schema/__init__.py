"""The declarations of the tables of a model file."""
