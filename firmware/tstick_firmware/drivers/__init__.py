"""Drivers: the only code that knows pins and registers. `hardware.Hardware` builds a board's."""
