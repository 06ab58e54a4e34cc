"""The sticks that are plugged in."""
