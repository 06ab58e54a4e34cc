"""One simulated T-Stick's hardware, wired as its profile says."""

import os

from .bus import Bus
from .chips import build_chips
from .chips.icm42670 import Icm42670
from .chips.mmc5633 import Mmc5633
from .clock import Clock
from .hints import Any, Callable
from .peripherals.bluetooth import Bluetooth
from .peripherals.console import Console
from .peripherals.wifi import Network
from .restart import CLEARS_RTC_MEMORY, Restart
from .storage.flash import NorFlash
from .wiring import Wiring
from .world import World

_SCRATCH_FLASH = "scratch.flash"
_PSRAM_BYTES = 8_000_000
_ESP_IDF_BYTES = 74_000  # once the firmware has claimed its heap
_WIFI_BYTES = 49_000  # until the next reset, even if it is turned off
_BOOT_US = 400_000  # from reset until main.py runs; an assumption


class Circuit:
    """Without `files`, the flash is blank and lasts as long as the interpreter.

    `variants` chooses among chip models.
    """

    def __init__(
        self,
        profile: "dict[str, Any]",
        seed: int = 0,
        files: "Any" = None,
        variants: "dict[str, Any] | None" = None,
    ) -> None:
        self.profile = profile
        self.chip_id = b"\x02SIM\x00\x01"
        self.world = World(profile["touch"]["channels"], seed)
        self.clock = Clock(self.world, self.sleep_us)
        self.bus = Bus(self.world, profile["i2c"]["sda"], profile["i2c"]["scl"], self.spend)
        self.bus.chips = build_chips(profile, self.world, variants)
        self.buses = [self.bus]  # by their numbers in `machine.I2C`
        self.spi_chip: "Icm42670 | None" = None
        imu = profile["imu"]
        if imu["chip"] == "icm42670":
            self.spi_chip = Icm42670(self.world)
            wires = imu["magnetometer_sda_pin"], imu["magnetometer_scl_pin"]
            self.buses.append(Bus(self.world, wires[0], wires[1], self.spend, in_harness=False))
            self.buses[1].chips = {imu["magnetometer_address"]: Mmc5633(self.world)}
        self.wiring = Wiring(profile, self.world, self.bus)
        self.network = Network(self.world)
        self.bluetooth = Bluetooth(self.network.is_on, self.world.enter, self.free_bytes)
        self.console = Console()
        self.files = files or _blank_files(seed)

        self.last_restart = "power_loss"
        self.rtc_memory = b""
        self.tick_wrap_after_us = 0  # makes `ticks_ms` wrap this soon in the next boot
        self.watchdog_us = 0  # 0 until the firmware arms it
        self.unfed_us = 0
        self.running = False
        self.passes = 0
        self.each_pass: list[Callable[[], None]] = []
        self.at_restart: list[Callable[[], None]] = []

        self.power_up()

    def power_up(self) -> None:
        """Bring the hardware to where it is when `main.py` starts, after `last_restart`."""
        if self.last_restart == "power_loss":
            for bus in self.buses:
                for chip in bus.chips.values():
                    chip.power_on()
            if self.spi_chip:
                self.spi_chip.power_on()
        if self.last_restart in CLEARS_RTC_MEMORY:
            self.rtc_memory = b""
        self.running = True
        self.console.restart()
        self.clock.restart(self.tick_wrap_after_us)
        self.tick_wrap_after_us = 0
        self.world.advance(_BOOT_US)
        self.files.mount(self.spend)

    def free_bytes(self) -> int:
        """What ESP-IDF has left. A 4GW's figures are the emulated ESP32's; a 5GW has PSRAM."""
        if self.profile["module"] != "esp32":
            return _PSRAM_BYTES
        return _ESP_IDF_BYTES - (_WIFI_BYTES if self.network.was_started else 0)

    def restart(self, cause: str) -> None:
        """Stop the chip at once, and unwind the firmware."""
        self.halt(cause)
        raise Restart(self.last_restart)

    def halt(self, cause: str) -> None:
        """Stop the chip for one of `restart.CAUSES`, unless it has already stopped."""
        if not self.running:
            return
        self.last_restart = cause
        self.running = self.console.connected = False
        self.watchdog_us = 0
        self.files.disconnect()
        self.network.restart()
        self.bluetooth.restart()
        for gpio in list(self.world.pins):
            self.world.drive(gpio, None)
        for notify in self.at_restart:
            notify()

    def spend(self, elapsed_us: int) -> None:
        """Count time that the firmware would really take, which the watchdog sees."""
        self.world.now_us += elapsed_us
        self.unfed_us += elapsed_us
        if 0 < self.watchdog_us < self.unfed_us:
            self.restart("watchdog")

    def sleep_us(self, duration_us: int) -> None:
        self.spend(duration_us)


def _blank_files(seed: int) -> "Any":
    from .storage.littlefs import Littlefs

    # A file keeps 2 MB out of the heap that is being measured. Unlinked, it goes with the process.
    stream = open(_SCRATCH_FLASH, "w+b")  # noqa: SIM115
    os.remove(_SCRATCH_FLASH)
    return Littlefs(NorFlash(stream, seed=seed))
