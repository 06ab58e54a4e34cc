"""The ways in which a chip stops running, and what it reports when it starts again."""

PWRON_RESET = 1
HARD_RESET = 2
WDT_RESET = 3
DEEPSLEEP_RESET = 4
SOFT_RESET = 5

# `machine.reset_cause()` and the raw code, as MicroPython's ESP32 port and ESP-IDF give them.
CAUSES = {
    "power_loss": (PWRON_RESET, 0x01),
    "enable_pin": (PWRON_RESET, 0x01),
    "brown_out": (PWRON_RESET, 0x03),
    "reset": (HARD_RESET, 0x0C),
    "watchdog": (WDT_RESET, 0x0C),
    "sleep": (DEEPSLEEP_RESET, 0x05),
    "usb": (0, 0x15),
}
CLEARS_RTC_MEMORY = ("power_loss", "enable_pin")


class Restart(BaseException):
    """Unwinds the firmware. It is no `Exception`, so the firmware's own handlers let it pass."""

    @property
    def cause(self) -> str:
        """One of CAUSES."""
        return str(self.args[0])
