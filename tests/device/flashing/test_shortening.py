"""Short names change no behaviour, and keep the firmware's names within a 4GW's pools."""

import io

from tstick.device.flashing.compiler import compile_firmware
from tstick.device.flashing.shortening import Shortener

SOURCE = """
class Alone:
    _shared = 100
    def __init__(self, first, named=0):
        self._total = first + named  # é
        self._seen = "é"; self._total += self._shared
    def add(self, amount, times):
        self._total += sum(amount for _ in range(times))
        return self._twice()
    def _twice(self):
        return 2 * self._total
    def command(self, level):
        return level
class Base:
    def __init__(self):
        self._inherited = 1
class Child(Base):
    def get(self):
        self._more = 2
        return self._inherited + self._more
alone = Alone(1, named=2)
commands = [alone.command]
results = alone.add(3, 4), alone._seen, commands[0](**{"level": 5}), Child().get()
"""


def test_only_names_that_nothing_else_can_use_are_shortened():
    short = Shortener([SOURCE]).shorten(SOURCE)
    scope = {}
    exec(short, scope)
    assert scope["results"] == (230, "é", 5, 3)
    assert short.count("\n") == SOURCE.count("\n")
    assert [name for name in ("_total", "first", "amount", "times") if name in short] == []


def test_the_firmware_has_no_more_names_than_a_4gw_can_hold():
    """`make bench ONLY=ram` counts the names in RAM. This counts those of every board."""
    modules = [code for name, code in compile_firmware("xtensawin").items() if name != "main.py"]
    names = {name for module in modules for name in names_in(module)}
    assert 1000 < len(names) + 2 * len(modules) <= 1400  # a module's name and path are names too


def names_in(module):
    """The table at the head of an .mpy file, less the names that every MicroPython has."""
    stream = io.BytesIO(module[4:])

    def number():
        value = 0
        while (byte := stream.read(1)[0]) & 0x80:
            value = (value | byte & 0x7F) << 7
        return value | byte

    count, _ = number(), number()
    for _ in range(count):
        if not (size := number()) & 1:
            yield stream.read(size // 2 + 1)
