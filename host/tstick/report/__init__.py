"""Results as pages, terminal text and JSON. Nothing here computes a figure."""
