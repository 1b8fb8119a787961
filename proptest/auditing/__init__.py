"""Attacks a declaration: finds suspects, shrinks them, and confirms them on fresh seeds."""
