"""The built-in algorithms. They register through entry points, as a third party's do."""
