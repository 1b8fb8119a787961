"""Graphs in SQL databases, on SQLAlchemy Core."""
