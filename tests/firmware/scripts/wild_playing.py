"""Plays seeded extremes through the gestures, under either interpreter, and prints a checksum.

Under MicroPython it also prints how many bytes the passes allocated.
"""

import gc
from binascii import crc32

from tstick_firmware.play.signals import Signals
from tstick_firmware.play.taps import Taps
from tstick_firmware.shared.readings import Readings
from tstick_firmware.shared.records import FAULTS
from tstick_firmware.shared.settings import complete

PASSES = 1500
NO_FIELD = 1 << FAULTS.index("magnetometer_absent")


class Dice:
    def __init__(self):
        self._state = 1

    def roll(self, most):
        """From -most to most, and often at either end."""
        self._state = self._state * 75 % 65537
        return max(-most, min(most, (self._state - 32768) * most // 25000))


def play(imu, allocated_bytes):
    """The checksum of every packet, and the bytes allocated in passes of a size seen before."""
    dice, readings = Dice(), Readings(60, 4095)
    settings = complete({"gyro_bias_mdps": [50_000, -50_000, 0]})
    signals = Signals(settings, imu, readings, Taps(), b"chip", b"log", 3)
    readings.battery_percent, readings.battery_ma = 50, -900
    checksum = allocated = 0
    sizes = set()
    for index in range(PASSES):
        phase = index // 250
        if phase % 2 or index % 50 == 0:  # hold an extreme, or jump between them
            for axis in range(3):
                readings.accel_mg[axis] = dice.roll(16_000 if phase else 1000)
                readings.gyro_mdps[axis] = dice.roll(2_300_000 if phase else 9000)
                readings.field_nt[axis] = dice.roll(4_912_000 if phase else 60_000)
        readings.fsr = abs(dice.roll(4095))
        fingers = (abs(index % 56 - 28), 59 - index // 3 % 25)
        for channel in range(60):
            readings.touch[channel] = 0xFFFF if channel in fingers else 0
        elapsed_ms = 5 if index % 10 else abs(dice.roll(60_000 if phase == 3 else 80))
        faults = NO_FIELD if phase >= 4 else 0

        before = allocated_bytes()
        packet = signals.step(elapsed_ms, index // 200, faults, 900)
        if len(packet) in sizes:
            allocated += allocated_bytes() - before
        sizes.add(len(packet))
        checksum = crc32(packet, checksum)
    return checksum, allocated


if __name__ == "__main__":
    gc.disable()
    for chip in ("icm20948", "lsm9ds1"):
        print(*play(chip, gc.mem_alloc))
