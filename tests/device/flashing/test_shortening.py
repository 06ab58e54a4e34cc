"""Short names change no behaviour, and keep the firmware's names within a 4GW's pools."""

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
