"""Offer each stick as a libmapper device, with the signals that the stock firmware gives it."""

import importlib
import math
import queue
import re
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, Self

from tstick.errors import TStickError
from tstick.listen.generations import Dialect
from tstick.listen.osc import MalformedError, Signals, decode
from tstick.listen.receiver import Packet

_POLL_S = 0.01
_MAX_WAITING = 2000
_STALE_S = 0.25  # an instrument is better off missing a gesture than playing it late
_MAX_DEVICES = 32
_TOUCH = "raw/capsense"
_TOUCH_SCALES = (1, 511, 4095)  # of a CY8CMBR3116, a Trill and an Enchanti


class _Signal(NamedTuple):
    name: str
    unit: str
    low: list[float]
    high: list[float]


# By OSC address. Names, units and ranges are those of firmware/src/main.cpp in IDMIL/T-Stick.
# Stock's two names with a space are spelt with `_`, because libmapper refuses a space.
_SIGNALS = {
    "raw/fsr": _Signal("raw/fsr", "un", [0], [4095]),
    "instrument/squeeze": _Signal("instrument/squeeze", "fl", [0.0], [1.0]),
    "raw/accl": _Signal("raw/accel", "m/s^2", [-50.0] * 3, [50.0] * 3),
    "raw/gyro": _Signal("raw/gyro", "rad/s", [-25.0] * 3, [25.0] * 3),
    "raw/magn": _Signal("raw/mag", "uTesla", [-25.0] * 3, [25.0] * 3),
    "orientation": _Signal("orientation", "qt", [-1.0] * 4, [1.0] * 4),
    "ypr": _Signal(
        "ypr", "fl", [-math.pi, -math.pi / 2, -math.pi], [math.pi, math.pi / 2, math.pi]
    ),
    "instrument/shakexyz": _Signal("instrument/shake", "fl", [0.0] * 3, [100.0] * 3),
    "instrument/jabxyz": _Signal("instrument/jab", "fl", [-50.0] * 3, [50.0] * 3),
    **{
        f"instrument/touch/{zone}": _Signal(f"instrument/touch/{zone}", "un", [0.0], [1.0])
        for zone in ("all", "top", "middle", "bottom")
    },
    "instrument/brush": _Signal("instrument/brush", "un", [-50.0], [50.0]),
    "instrument/rub": _Signal("instrument/rub", "un", [0.0], [5.0]),
    "instrument/multibrush": _Signal("instrument/multibrush", "un", [-50.0] * 4, [50.0] * 4),
    "instrument/multirub": _Signal("instrument/multirub", "un", [0.0] * 4, [5.0] * 4),
    "instrument/button/count": _Signal("instrument/count", "un", [0], [100]),
    "instrument/button/tap": _Signal("instrument/tap", "un", [0], [1]),
    "instrument/button/dtap": _Signal("instrument/double_tap", "un", [0], [1]),
    "instrument/button/ttap": _Signal("instrument/triple_tap", "un", [0], [1]),
    "battery/percentage": _Signal("battery/percentage", "%", [0], [100]),
    "battery/voltage": _Signal("battery/voltage", "V", [0.0], [4.2]),
    "battery/current": _Signal("battery/current", "mA", [-2000.0], [2000.0]),
    "battery/timetoempty": _Signal("battery/timetoempty", "h", [0.0], [102.0]),
    "test/counter": _Signal("test/counter", "un", [0], [80_000]),
    "test/looptime": _Signal("test/looptime", "un", [0], [1_000_000]),
}


def load_libmapper() -> Any:
    """The package, which joins no network until a device is made."""
    try:
        return importlib.import_module("libmapper")
    except (ImportError, OSError) as error:
        raise TStickError(
            "--libmapper needs the libmapper package. Install it with "
            "`pip install 'tstick-reliability[libmapper]'`."
        ) from error


class Bridge:
    """Runs in its own thread inside a `with` statement, so that saving never delays a gesture.

    `name_of` gives a stick's name from its addresses' prefix and its sender, or None.
    """

    def __init__(self, library: Any, name_of: Callable[[str, str], str | None]) -> None:
        self._library = library
        self._name_of = name_of
        self._devices: dict[str, _Device] = {}
        self._waiting: queue.Queue[Packet] = queue.Queue(_MAX_WAITING)
        self._closing = False
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_error: object) -> None:
        self._closing = True
        self._thread.join()

    def offer(self, packet: Packet) -> None:
        """Take a packet from any thread, without waiting."""
        with suppress(queue.Full):
            self._waiting.put_nowait(packet)

    def _serve(self) -> None:
        due_s = 0.0
        while not self._closing:
            with suppress(queue.Empty, MalformedError):
                self._pass_on(self._waiting.get(timeout=_POLL_S))
            if time.monotonic() >= due_s:
                due_s = time.monotonic() + _POLL_S
                for device in self._devices.values():
                    device.handle.poll(0)
        for device in self._devices.values():
            device.handle.free()

    def _pass_on(self, packet: Packet) -> None:
        if time.monotonic() - packet.at_s > _STALE_S:
            return
        for prefix, message in decode(packet.data, everything=True).items():
            name = self._name_of(prefix, packet.sender)
            if name and name not in self._devices and len(self._devices) < _MAX_DEVICES:
                self._devices[name] = _Device(self._library, name)
            if name in self._devices:
                self._devices[name].update(message.signals)


class _Device:
    def __init__(self, library: Any, name: str) -> None:
        self._library = library
        # libmapper ends a name with a full stop and its own ordinal.
        self.handle = library.Device(re.sub(r"[^A-Za-z0-9_-]", "_", name))
        self._dialect = Dialect()
        self._signals = {address: self._add(signal) for address, signal in _SIGNALS.items()}

    def update(self, sent: Signals) -> None:
        for address, values in self._dialect.translate(sent).items():
            if address == _TOUCH:
                self._fit_touch(values)
            handle, signal = self._signals.get(address, (None, None))
            if handle is not None and signal is not None and len(values) == len(signal.low):
                handle.set_value([float(value) for value in values])
        self.handle.update_maps()

    def _fit_touch(self, levels: tuple[float, ...]) -> None:
        """A stream does not name its touch chip, so the range widens as levels show it."""
        scale = next((one for one in _TOUCH_SCALES if max(levels) <= one), _TOUCH_SCALES[-1])
        if _TOUCH not in self._signals:
            signal = _Signal(_TOUCH, "un", [0] * len(levels), [scale] * len(levels))
            self._signals[_TOUCH] = self._add(signal)
        handle, signal = self._signals[_TOUCH]
        if scale > signal.high[0]:
            signal.high[:] = [scale] * len(signal.high)
            handle.set_property(self._library.Property.MAX, signal.high)

    def _add(self, signal: _Signal) -> tuple[Any, _Signal]:
        library = self._library
        kind = library.Type.FLOAT if isinstance(signal.low[0], float) else library.Type.INT32
        outgoing, size = library.Signal.Direction.OUTGOING, len(signal.low)
        details = signal.name, size, kind, signal.unit, signal.low, signal.high
        return self.handle.add_signal(outgoing, *details), signal
