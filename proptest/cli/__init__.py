"""The `proptest` command."""

from proptest.cli.commands import main

__all__ = ["main"]
