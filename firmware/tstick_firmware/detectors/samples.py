"""The few things that would slip between two looks, gathered in every pass by one viper call."""

from array import array

from tstick_firmware.shared.native import const, micropython, ptr32

# Places in the array. The first seven start again at each look.
PASSES = const(0)
BUSY_US = const(1)  # each pass's work, or the loop's period if that is longer
LONGEST_US = const(2)
PEAK_SQUARED = const(3)  # of the acceleration, in steps of PEAK_STEP_MG
EDGES = const(4)  # of the button
DOWN = const(5)  # 1 if the button was down in any pass
FSR_BETWEEN = const(6)  # 1 if the FSR was between the ends of its scale in any pass
FSR_BEFORE = const(7)  # the last such sample
ALL_PASSES = const(8)  # up to the last look; wraps like the ticks
ALL_BUSY_MS = const(9)
ALL_LONGEST_US = const(10)
_PRESSED = const(11)

PERIOD_US = const(5000)
PEAK_STEP_MG = const(8)
FSR_RAIL = const(4050)
OPEN_LEVEL = const(40)
_MAX_BUSY_US = const(500_000_000)


def new_samples() -> array:
    return array("i", [0] * (_PRESSED + 1))


@micropython.viper
def gather(to: ptr32, accel_mg: ptr32, fsr: int, pressed: int, work_us: int) -> int:
    """Add one pass to the samples."""
    to[PASSES] += 1
    if to[BUSY_US] < _MAX_BUSY_US:
        to[BUSY_US] += work_us if work_us > PERIOD_US else PERIOD_US
    if work_us > to[LONGEST_US]:
        to[LONGEST_US] = work_us
    # A 64-bit interpreter loads the word unsigned, so the sign is taken from the low half.
    x = (((accel_mg[0] & 0xFFFF) ^ 0x8000) - 0x8000) >> 3
    y = (((accel_mg[1] & 0xFFFF) ^ 0x8000) - 0x8000) >> 3
    z = (((accel_mg[2] & 0xFFFF) ^ 0x8000) - 0x8000) >> 3
    squared = x * x + y * y + z * z
    if squared > to[PEAK_SQUARED]:
        to[PEAK_SQUARED] = squared
    if pressed != to[_PRESSED]:
        to[_PRESSED] = pressed
        to[EDGES] += 1
    to[DOWN] |= pressed
    if fsr < FSR_RAIL and fsr >= OPEN_LEVEL:
        to[FSR_BETWEEN] = 1
        to[FSR_BEFORE] = fsr
    return 0


@micropython.viper
def start_again(samples: ptr32) -> int:
    """Add what a look has used to the totals, and forget it. Returns its mean pass in µs."""
    passes = samples[PASSES]
    busy_us = samples[BUSY_US] if passes else 0
    samples[ALL_PASSES] = (samples[ALL_PASSES] + passes) & 0x3FFFFFFF
    samples[ALL_BUSY_MS] += (busy_us + 500) // 1000
    if samples[LONGEST_US] > samples[ALL_LONGEST_US]:
        samples[ALL_LONGEST_US] = samples[LONGEST_US]
    samples[PASSES] = samples[BUSY_US] = samples[LONGEST_US] = 0
    samples[PEAK_SQUARED] = samples[EDGES] = samples[DOWN] = samples[FSR_BETWEEN] = 0
    return busy_us // passes if passes else 0
