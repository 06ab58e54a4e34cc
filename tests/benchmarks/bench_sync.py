"""How long a sync takes, by counting bytes and round trips on modelled links."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from mpremote.transport_serial import SerialTransport

from tests.benchmarks.figure import Figure
from tests.device.air import air
from tests.device.lockstep import BYTE_S, USB_LATENCY_S, SerialLine, lockstep_stick
from tests.device.troubled_syncs import stored_records, sync_over, sync_over_ble
from tstick.device.client import connect
from tstick.virtual.scenario import Scenario
from tstick.virtual.stick import serve

_BULK_HOURS = 30


def figures():
    with TemporaryDirectory() as name:
        folder = Path(name)
        with lockstep_stick("firmware") as stick:
            _play(stick, hours=2)
            yield from _show(stick, folder)
        with lockstep_stick("firmware") as stick:
            _play(stick, _BULK_HOURS)
            line = SerialLine(stick)
            sync_over(line, folder / "bulk")
            share = sum(map(len, stored_records(folder / "bulk"))) * BYTE_S / line.clock_s()
        yield Figure("record bytes' share of the line in bulk", share * 100, "%", at_least=85)
        copied = _share_under_mpremote(folder / "flash")
        yield Figure("their share under mpremote cp", copied * 100, "%")


def _play(stick, hours):
    stick.order("behave", "play")
    for step_s, seconds in ((0.05, 6), (5, hours * 3600), (0, 1)):
        stick.order("stride", int(step_s * 1e6))
        stick.run(seconds)


def _show(stick, folder):
    line = SerialLine(stick)
    sync_over(line, folder / "serial")
    yield Figure("a 2-hour show", sum(map(len, stored_records(folder / "serial"))), "bytes")
    yield Figure("over serial", line.clock_s(), "s", at_most=2)
    stick.order("perform", "double_tap")
    stick.run(1.5)
    for name, mtu in ((stick.name, 23), ("", 23), (stick.name, 247)):
        with air(stick, mtu=mtu) as radio:
            sync_over_ble(name, folder / f"ble {name} {mtu}")
        how = "by name" if name else "after a whole scan"
        yield Figure(f"over BLE at MTU {mtu}, {how}", radio.now_s, "s", at_most=10)


class _CountingPort:
    """Adds up the time that a port's traffic would take on the modelled line."""

    def __init__(self, port):
        self.seconds = 0.0
        self._port = port
        self._asked = False

    def write(self, data):
        self.seconds += len(data) * BYTE_S
        self._asked = True
        return self._port.write(data)

    def read(self, count):
        data = self._port.read(count)
        self.seconds += len(data) * BYTE_S + 2 * USB_LATENCY_S * self._asked
        self._asked = False
        return data

    def __getattr__(self, name):
        return getattr(self._port, name)


def _share_under_mpremote(flash):
    """Copy the same hours' archive as `cp` does. Entering the REPL and listing are not counted."""
    with serve(Scenario(board="5gw-trill", run=[{"minutes": _BULK_HOURS * 60}]), flash) as stick:
        with connect(stick.port) as client:
            client.call("reboot", maintenance=True)
        time.sleep(2)
        repl = SerialTransport(stick.port)
        try:
            repl.enter_raw_repl(soft_reset=False)
            names = [entry.name for entry in repl.fs_listdir("/log/full")]
            repl.serial = port = _CountingPort(repl.serial)
            pages = [repl.fs_readfile(f"/log/full/{name}") for name in names]
            copied = sum(len(page.rstrip(b"\xff")) for page in pages)
        finally:
            repl.close()
    return copied * BYTE_S / port.seconds
