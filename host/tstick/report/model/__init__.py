"""A solved model, for its reader."""
