"""One moment as each stock generation sends it. The layouts are from IDMIL/T-Stick's source."""

import math

from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder

from tests.listen.stock_stick import bundle, message, touch_bytes

G = 9.80665


def together(signals, prefix=""):
    builder = OscBundleBuilder(IMMEDIATELY)
    for address, values in signals.items():
        builder.add_content(message(f"{prefix}/{address}", values))
    return [builder.build().dgram]


def one_by_one(signals, prefix=""):
    return [message(f"{prefix}/{address}", values).dgram for address, values in signals.items()]


def times(values, factor):
    return [value * factor for value in values]


def on_off(levels):
    return [int(level > 0) for level in levels]


def _joined_addresses(now):
    return {
        "rawcapsense": touch_bytes(now["raw/capsense"]),
        "rawgyro": times(now["raw/gyro"], 180 / math.pi),
        "rawaccel": times(now["raw/accl"], 1 / G),
        "rawmag": [0.2, 0.1, 0.4],
    }


def fw18021(now):
    return one_by_one(_joined_addresses(now) | {"rawpressure": [now["raw/fsr"][0] // 4]})


def fw19031(now):
    return together(_joined_addresses(now) | {"rawpressure": now["raw/fsr"], "rawpiezo": [12]})


def fw19111(now, one_g=1.0, offset=2000):
    return together(
        {
            "raw/capsense": touch_bytes(now["raw/capsense"]),
            "raw/fsr": [max(0.0, (now["raw/fsr"][0] - offset) / (4095 - offset))],
            "raw/accl": times(now["raw/accl"], one_g / G / 32767),
            "raw/gyro": times(now["raw/gyro"], 1 / 34.90659),
            "raw": [0.0] * 10,
        }
    )


def fw19111_uncalibrated(now):
    return fw19111(now, one_g=16384)


def fw200422(now, touch=None):
    raw = (touch or {"raw/capsense": touch_bytes(now["raw/capsense"])}) | {
        "raw/fsr": now["raw/fsr"],
        "norm/fsr": [now["raw/fsr"][0] / 4095],
        "raw/accl": times(now["raw/accl"], 1 / G),
        "raw/gyro": now["raw/gyro"],
    }
    gestures = {"instrument/touch/all": [0.2], "instrument/brush": [0.0]}
    return [bundle("TStick_41", raw), bundle("TStick_41", gestures)]


def fw211124(now):
    return fw200422(now, {"raw/touchstrips": on_off(now["raw/capsense"])})


def fw220929(now):
    signals = {
        "raw/capsense": on_off(now["raw/capsense"]),
        "raw/fsr": [now["raw/fsr"][0] - 1900],
        "raw/accl": now["raw/accl"],
        "raw/gyro": now["raw/gyro"],
    }
    return one_by_one(signals, "/TStick_041")


def fw231031(now):
    levels, packets = now["raw/capsense"], []
    for board in (levels[:30], levels[30:]):
        touch = {"raw/capsense": board, "instrument/touch/disc": on_off(board)}
        packets += one_by_one(touch, "/TStick_041")
    rest = {address: now[address] for address in ("raw/fsr", "raw/accl", "raw/gyro")}
    return packets + one_by_one(rest | {"instrument/squeeze": [0.0]}, "/TStick_041")


CHANNELS = {
    fw18021: 16,
    fw19031: 16,
    fw19111: 16,
    fw19111_uncalibrated: 16,
    fw200422: 32,
    fw211124: 30,
    fw220929: 15,
    fw231031: 60,
}
