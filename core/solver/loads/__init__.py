"""From the model's loads to forces and actions on blocks."""
