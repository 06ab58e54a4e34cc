"""The T-Stick logging firmware. The host imports its hardware-free modules too."""

__version__ = "0.1.0"
