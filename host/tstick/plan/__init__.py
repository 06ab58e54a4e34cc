"""From rates to decisions: a simulated season, the spares to pack, and what-ifs."""
