"""A run, from reset to its end."""
