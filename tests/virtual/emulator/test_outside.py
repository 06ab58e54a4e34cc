"""The parts of the rig that need no emulator."""

import socket
import struct
from contextlib import closing

import pytest

from tests.virtual.emulator.bench import udp_port
from tstick.errors import TStickError
from tstick.virtual.emulator.air import LAPTOP, Air
from tstick.virtual.emulator.equipment import find_equipment


def mirrored(address, port, payload):
    """A UDP datagram in an Ethernet frame with padding, as QEMU's mirror sends it."""
    udp = struct.pack(">4H", 50_000, port, 8 + len(payload), 0) + payload
    ip = struct.pack(">BBHIBBH", 0x45, 0, 20 + len(udp), 0, 64, 17, 0)
    frame = bytes(12) + b"\x08\x00" + ip + bytes(4) + socket.inet_aton(address) + udp + bytes(22)
    return struct.pack(">I", len(frame)) + frame


def test_only_datagrams_for_the_given_port_leave_the_emulated_network():
    with udp_port() as wanted, udp_port() as other:
        port, other_port = wanted.getsockname()[1], other.getsockname()[1]
        stream = mirrored(LAPTOP, other_port, b"wrong port")
        stream += mirrored("127.0.0.1", port, b"wrong address") + mirrored(LAPTOP, port, b"music")
        with closing(Air([port])) as air:
            for start in range(0, len(stream), 7):
                air.hear(stream[start : start + 7])
        wanted.settimeout(10)
        assert wanted.recv(100) == b"music"
        assert air.relayed == {port: 1}


def test_missing_equipment_is_named(monkeypatch, tmp_path):
    monkeypatch.delenv("TSTICK_EMULATOR", raising=False)
    with pytest.raises(TStickError, match="TSTICK_EMULATOR is not set"):
        find_equipment()
    monkeypatch.setenv("TSTICK_EMULATOR", __file__)
    monkeypatch.setenv("TSTICK_IMAGE", str(tmp_path / "absent.bin"))
    with pytest.raises(TStickError, match=r"TSTICK_IMAGE names .*absent\.bin, which is not a file"):
        find_equipment()
