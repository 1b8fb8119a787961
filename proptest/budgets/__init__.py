"""What an algorithm costs on fixed cases, how that grows, and whether it rose since a baseline."""
