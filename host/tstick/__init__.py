"""Field reliability of the T-Stick. `tstick.api` is the entry point for programs."""
