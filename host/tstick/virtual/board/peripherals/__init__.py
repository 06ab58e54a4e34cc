"""The chip's own peripherals, as the MicroPython modules that reach them."""
