"""From the store's evidence to what happened to each stick."""
