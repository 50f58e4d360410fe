"""Edits: functions from a model to a model."""
