"""The virtual stick: the real firmware on simulated hardware."""
