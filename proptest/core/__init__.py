"""The path of `run`: models, the meter, distances, declarations and results."""
