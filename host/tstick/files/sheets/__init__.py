"""The sheets that a lab keeps of its sticks."""
