"""The simulated hardware, which runs in the firmware's own interpreter as the package `board`.

Everything here must work under both MicroPython and CPython: imports are relative, and nothing
comes from the rest of `tstick`.
"""
