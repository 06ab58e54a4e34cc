"""Changing which firmware a stick runs."""
