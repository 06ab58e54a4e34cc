"""Detectors see readings and time, never a bus, so `tstick listen` runs them too."""
