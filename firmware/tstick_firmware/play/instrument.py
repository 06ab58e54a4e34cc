"""All that the loop sees of playing."""

from tstick_firmware.play.taps import Taps
from tstick_firmware.shared.failed_calls import FailedCalls
from tstick_firmware.shared.native import const, micropython
from tstick_firmware.shared.readings import Readings
from tstick_firmware.shared.records import FAULTS

_POLL_MS = const(100)  # the radio is not asked more often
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
        self.failed_sends = 0
        taps = Taps()
        # One lookup in a pass finds them all. The fourth is how long ago the radio was asked
        # whether it is connected, and its answer.
        self._parts: tuple = readings, taps, None, None, None
        self._has_targets = bool(settings["osc_targets"])
        if self._has_targets:
            from tstick_firmware.play.sender import Sender
            from tstick_firmware.play.signals import Signals
            from tstick_firmware.play.wifi import Wifi

            signals = Signals(settings, imu_chip, readings, taps, chip_id, log_id, run)
            calls = calls or FailedCalls()
            self._wifi = Wifi(settings, calls)
            self._sender = Sender(settings["osc_targets"], calls)
            self._parts = readings, taps, signals, [0, False], self._sender.send

    @property
    def connected(self) -> bool:
        """Whether there is a network to send on."""
        return self._has_targets and self._parts[3][1]

    @micropython.native
    def step(self, elapsed_ms: int, uptime_s: int, faults: int, loop_us: int) -> bool:
        """Play one pass, and say whether a double tap asks for sleep.

        Bit n of `faults` is set while `records.FAULTS[n]` is active.
        """
        readings, taps, signals, radio, send = self._parts
        pressed, sleep = readings.pressed, False
        if faults and faults & _BAD_BUTTON:
            taps.cancel()  # a bad contact must not put the stick to sleep in a show
        elif pressed or not taps.idle:
            taps.step(pressed, elapsed_ms)
            sleep = taps.finished == 2

        if signals is None:
            return sleep
        waited_ms, connected = radio
        waited_ms += elapsed_ms
        if waited_ms >= _POLL_MS:
            radio[1] = connected = self._wifi.step(waited_ms)
            waited_ms = 0
        radio[0] = waited_ms
        if connected:
            if faults != signals.announced_faults:
                self._send_all(signals.announce(faults))
            failed = send(signals.step(elapsed_ms, uptime_s, faults, loop_us))
            if failed:
                self.failed_sends += failed
        else:
            signals.skip()
        return sleep

    def stop(self) -> None:
        """Turn the radio off, as Bluetooth and deep sleep require. Taps still count."""
        if self._has_targets:
            self._has_targets = False
            self._parts = self._parts[:2] + (None, None, None)
            self._sender.close()
            self._wifi.stop()

    def _send_all(self, messages: list) -> None:
        for message in messages:
            self.failed_sends += self._sender.send(message)
