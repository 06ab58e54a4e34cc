"""Solving a Markov model."""
