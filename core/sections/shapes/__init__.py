"""The sections that a model can declare."""
