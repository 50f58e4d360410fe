"""The drivers of the stages."""
