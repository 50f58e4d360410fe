"""The panes that show and edit the model."""
