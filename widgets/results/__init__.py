"""Panels that are linked to the step shown, and exports of what they show."""
