"""Where a virtual stick keeps its files."""
