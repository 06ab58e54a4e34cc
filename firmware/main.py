"""MicroPython runs this file at boot."""

from tstick_firmware.startup import main

main()
