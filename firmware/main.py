"""MicroPython runs this file at boot."""

from tstick_firmware.run.startup import main

main()
