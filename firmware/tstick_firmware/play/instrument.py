"""All that the loop sees of playing."""

from tstick_firmware.failed_calls import FailedCalls
from tstick_firmware.native import micropython
from tstick_firmware.play.taps import Taps
from tstick_firmware.readings import Readings
from tstick_firmware.records import FAULTS

_BAD_BUTTON = 1 << FAULTS.index("button_stuck") | 1 << FAULTS.index("button_chatter")


class Instrument:
    """Counts taps and, if there is an OSC target, sends a bundle a pass.

    Starting the radio blocks, so build this before the loop is timed.
    """

    def __init__(
        self,
        settings: dict,
        imu_chip: str,
        readings: Readings,
        chip_id: bytes,
        log_id: bytes,
        run: int,
        calls: "FailedCalls | None" = None,
    ) -> None:
        self.connected = False
        self.failed_sends = 0
        self._readings = readings
        self._taps = Taps()
        self._has_targets = bool(settings["osc_targets"])
        if self._has_targets:
            from tstick_firmware.play.sender import Sender
            from tstick_firmware.play.signals import Signals
            from tstick_firmware.play.wifi import Wifi

            self._signals = Signals(settings, imu_chip, readings, self._taps, chip_id, log_id, run)
            calls = calls or FailedCalls()
            self._wifi = Wifi(settings, calls)
            self._sender = Sender(settings["osc_targets"], calls)

    @micropython.native
    def step(self, elapsed_ms: int, uptime_s: int, faults: int, loop_us: int) -> bool:
        """Play one pass, and say whether a double tap asks for sleep.

        Bit n of `faults` is set while `records.FAULTS[n]` is active.
        """
        taps, pressed, sleep = self._taps, self._readings.pressed, False
        if faults and faults & _BAD_BUTTON:
            taps.cancel()  # a bad contact must not put the stick to sleep in a show
        elif pressed or not taps.idle:
            taps.step(pressed, elapsed_ms)
            sleep = taps.finished == 2

        if self._has_targets:
            signals = self._signals
            self.connected = connected = self._wifi.step(elapsed_ms)
            if connected:
                if faults != signals.announced_faults:
                    self._announce(faults)
                failed = self._sender.send(signals.step(elapsed_ms, uptime_s, faults, loop_us))
                if failed:
                    self.failed_sends += failed
            else:
                signals.skip()
        return sleep

    def stop(self) -> None:
        """Turn the radio off, as Bluetooth and deep sleep require. Taps still count."""
        if self._has_targets:
            self._has_targets = self.connected = False
            self._sender.close()
            self._wifi.stop()

    def _announce(self, faults: int) -> None:
        for message in self._signals.announce(faults):
            self.failed_sends += self._sender.send(message)
