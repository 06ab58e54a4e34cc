"""The only code that knows a board's registers. `hardware.Hardware` builds a board's set."""
