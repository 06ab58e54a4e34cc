"""A made-up stick with the stock firmware. python-osc, not our code, encodes what it sends."""

import math
import random
from datetime import UTC, datetime, timedelta

from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message_builder import OscMessageBuilder

from tstick.history.derive import derive_history
from tstick.listen.listener import Listener
from tstick.listen.receiver import Packet

EVENING = datetime(2025, 4, 12, 20, tzinfo=UTC)
LOOP_HZ = 200


def message(address, values):
    builder = OscMessageBuilder(address)
    for value in values:
        builder.add_arg(value)
    return builder.build()


def bundle(name, signals):
    builder = OscBundleBuilder(IMMEDIATELY)
    for address, values in signals.items():
        builder.add_content(message(f"/{name}/{address}", values))
    return builder.build().dgram


def signals_at(seconds, playing=True, channels=30):
    """What the stick sends this long after its boot."""
    noise = random.Random(seconds)
    sway = math.sin(2 * seconds) if playing else 0.0
    levels = [0] * channels
    if playing:
        first = int(abs(seconds / 2 % 2 - 1) * (channels - 3))
        levels[first : first + 3] = (base + noise.randrange(5) for base in (150, 400, 200))
    return {
        "raw/fsr": [1900 + int(1200 * max(0, sway)) + noise.randrange(8)],
        "raw/capsense": levels,
        "raw/accl": [value + noise.gauss(0, 0.02) for value in (4 * sway, 0, 9.81)],
        "raw/gyro": [value + noise.gauss(0, 0.004) for value in (0, sway, 0)],
        "battery/percentage": [80.0],
        "battery/current": [-160.0],
        "battery/voltage": [3.97],
        "test/counter": [round(seconds * LOOP_HZ)],
        "test/looptime": [4000],
    }


def everything_at(seconds, channels=30):
    """A bundle of the real size: the signals above, and those that listening passes over."""
    signals = signals_at(seconds, channels=channels)
    counter = signals.pop("test/counter")
    signals["instrument/touch/discrete"] = [int(level > 0) for level in signals["raw/capsense"]]
    zones = [f"instrument/touch/{zone}" for zone in ("all", "top", "middle", "bottom")]
    for count, addresses in (
        (1, [*zones, "instrument/squeeze", "instrument/brush", "instrument/rub"]),
        (1, ["battery/timetoempty"]),
        (3, ["raw/magn", "ypr", "instrument/shakexyz", "instrument/jabxyz"]),
        (4, ["orientation", "instrument/multibrush", "instrument/multirub"]),
    ):
        signals |= dict.fromkeys(addresses, [0.5] * count)
    return signals | {"test/counter": counter}


def touch_bytes(levels):
    """Stock's own rule, backwards: strip i is bit 7 - i % 8, and each pair of bytes is swapped."""
    numbers = [0] * (2 * math.ceil(len(levels) / 16))
    for strip, level in enumerate(levels):
        numbers[(strip // 8) ^ 1] |= bool(level) << (7 - strip % 8)
    return numbers


def packed(signals):
    """The same moment from the older firmware: eight channels a number, and acceleration in g."""
    return {
        "raw/capsense": touch_bytes(signals["raw/capsense"]),
        "raw/fsr": signals["raw/fsr"],
        "raw/accl": [value / 9.81 for value in signals["raw/accl"]],
        "raw/gyro": signals["raw/gyro"],
        "battery": [64],
    }


class Air:
    """Feeds a listener in virtual time, saving once a second as the command does."""

    def __init__(self, store, began=EVENING):
        self.store = store
        self.listener = Listener(store)
        self.now_s = self.booted_s = 0.0
        self._began = began

    def play(self, seconds, edit=None, hz=20, playing=True, name="TStick_501"):
        """`edit` changes each packet's signals in place, or returns others."""
        for _ in range(round(seconds * hz)):
            signals = signals_at(self.now_s - self.booted_s, playing)
            self.send(bundle(name, (edit and edit(signals)) or signals))
            self.wait(1 / hz)

    def send(self, data, sender="127.0.0.1"):
        self.listener.hear(Packet(self.now_s, sender, data))

    def wait(self, seconds):
        until_s = self.now_s + seconds
        for second in range(int(self.now_s) + 1, int(until_s) + 1):
            self.now_s = second
            self._save()
        self.now_s = until_s

    def reboot(self, after_s=5):
        self.wait(after_s)
        self.booted_s = self.now_s

    def stop(self):
        """End listening, and return the sticks that the store then knows."""
        self._save(last=True)
        return derive_history(self.store.evidence()).instruments

    def _save(self, last=False):
        self.listener.save(self.now_s, self._began + timedelta(seconds=self.now_s), last)
