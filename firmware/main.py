"""MicroPython runs this file at boot."""
