"""Which ports are opened, and how often. The system's list of ports is made up."""

import select
import time

import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from tstick.virtual.terminal import open_terminal
from tstick.web.dock import berth as berths
from tstick.web.dock.watch import Dock, Surroundings
from tstick.web.snapshots import Snapshots


def usb_port(device, vid, pid):
    port = ListPortInfo(device, skip_link_detection=True)
    port.vid, port.pid = vid, pid
    return port


def wait_until(holds):
    deadline = time.monotonic() + 180
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def listed(monkeypatch):
    ports = []
    monkeypatch.setattr(list_ports, "comports", lambda: list(ports))
    return ports


def test_only_a_port_with_a_sticks_usb_chip_is_spoken_to(virtual_stick, stack, listed, store_path):
    stick, _ = virtual_stick()
    other = stack.enter_context(open_terminal())
    listed += [usb_port(other.port, 0x2341, 0x0043), usb_port(stick.port, 0x303A, 0x4001)]
    dock = Dock(store_path, Snapshots(store_path), Surroundings())
    with dock.watching():
        (berth,) = dock.berths
        wait_until(lambda: not berth.busy)
    assert (berth.title, berth.job.state) == ("TStick_501", "done")
    assert select.select([other.stick_fd], [], [], 0)[0] == []


def test_a_restart_is_no_reason_to_sync_again_but_a_replugging_is(listed, monkeypatch):
    """Opening a port may restart the stick, so a sync after every restart would never end."""
    berth = berths.Berth(1, "made-up port")
    berth.sync_due = False
    for gone_s, due in ((3600, False), (0, True)):
        monkeypatch.setattr(berths, "GONE_S", gone_s)
        assert not berth.find_among([])
        assert berth.find_among(["made-up port"])
        assert berth.sync_due is due
