"""The T-Stick's logging firmware."""

__version__ = "0.1.0"
