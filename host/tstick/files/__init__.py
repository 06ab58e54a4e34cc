"""Readers of the files that people write."""
