"""Talking to a stick over one of its links."""
