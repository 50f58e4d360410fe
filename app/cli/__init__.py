"""The `plastica` command."""

from plastica.app.cli.commands import app, main

__all__ = ["app", "main"]
