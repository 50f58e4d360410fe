"""Forms and dialogs, made from declarations."""
