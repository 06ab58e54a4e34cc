"""A season's plan, for its reader."""
