"""A stand-in for a musician's patch: it sets readings, and decodes the bundles with python-osc."""

from pythonosc.osc_bundle import OscBundle

from tstick_firmware.play.signals import Signals
from tstick_firmware.play.taps import Taps
from tstick_firmware.shared.readings import Readings
from tstick_firmware.shared.records import FAULTS
from tstick_firmware.shared.settings import complete

PASS_MS = 5


def mask(*faults):
    return sum(1 << FAULTS.index(fault) for fault in faults)


def decode(packet):
    """A bundle's arguments, by address without the stick's name."""
    messages = OscBundle(bytes(packet))
    return {message.address.split("/", 2)[2]: message.params for message in messages}


class Patch:
    def __init__(self, imu="icm20948", channels=30, **settings):
        self.readings = Readings(channels, 512)
        self.taps = Taps()
        self.now_ms = 0
        self.faults = 0
        self._signals = Signals(
            complete(settings), imu, self.readings, self.taps, b"\x02SIM\0\1", b"log-name", 7
        )

    def sense(self, accel_g=None, gyro_dps=None, field_ut=None, touched=None):
        readings = self.readings
        vectors = (readings.accel_mg, readings.gyro_mdps, readings.field_nt)
        for target, vector in zip(vectors, (accel_g, gyro_dps, field_ut), strict=True):
            for axis, value in enumerate(() if vector is None else vector):
                target[axis] = round(value * 1000)
        if touched is not None:
            for channel in range(len(readings.touch)):
                readings.touch[channel] = 300 if channel in touched else 0

    def step(self, pass_ms=PASS_MS, **sensed):
        """One pass's packet."""
        self.sense(**sensed)
        self.now_ms += pass_ms
        self.taps.step(self.readings.pressed, pass_ms)
        return self._signals.step(pass_ms, self.now_ms // 1000, self.faults, 1234)

    def hear(self, pass_ms=PASS_MS, **sensed):
        return decode(self.step(pass_ms, **sensed))

    def hear_all(self, address, passes, pass_ms=PASS_MS, **sensed):
        """The arguments of each message at `address` over some passes."""
        bundles = [self.hear(pass_ms, **sensed) for _ in range(passes)]
        return [bundle[address] for bundle in bundles if address in bundle]
