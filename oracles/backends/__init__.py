"""What answers queries: arrays, functions, points, the store and SQL."""
