"""Algorithms for directed graphs."""
