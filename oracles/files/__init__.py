"""Readers for the files that graphs come in."""
