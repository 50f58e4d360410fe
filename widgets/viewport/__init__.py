"""The picture of the model and its results, and the tools that draw in it."""
