"""The command on real sockets, all of them on loopback and opened here."""

import re
import socket
import subprocess
import sys
import time

import pytest

from tests.listen.stock_stick import bundle, signals_at
from tstick.history.derive import derive_history
from tstick.listen.receiver import Receiver
from tstick.store import read_evidence

ANY_PORT = ("127.0.0.1", 0)


@pytest.fixture
def patch():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as port:
        port.bind(ANY_PORT)
        port.settimeout(60)
        yield port


def test_every_packet_is_forwarded_untouched_while_nothing_is_being_logged(patch):
    packets = [bundle("TStick_501", signals_at(1)), b"not OSC", b"", bytes(range(256)) * 30]
    with Receiver(ANY_PORT, [patch.getsockname()]) as receiver:
        for packet in packets:
            patch.sendto(packet, receiver.address)
            assert patch.recv(65_535) == packet
    assert [packet.data for packet in receiver.take()] == packets


@pytest.mark.skipif(sys.platform == "win32", reason="terminating there is a kill")
def test_the_command_shows_a_fault_forwards_and_saves_when_terminated(patch, store_path):
    command = [sys.executable, "-m", "tstick", "listen", "--bind", "127.0.0.1:0", "--forward"]
    frozen = {name: signals_at(0)[name] for name in ("raw/accl", "raw/gyro")}
    with subprocess.Popen(
        [*command, str(patch.getsockname()[1])], stdout=subprocess.PIPE, encoding="utf-8"
    ) as process:
        try:
            port = int(re.search(r":(\d+)", process.stdout.readline())[1])
            for tick in range(150):
                packet = bundle("TStick_501", signals_at(tick / 200) | frozen)
                patch.sendto(packet, ("127.0.0.1", port))
                assert patch.recv(65_535) == packet
                time.sleep(0.02)
        finally:
            process.terminate()
        output = process.stdout.read()
    assert process.returncode == 0
    assert "TStick_501, run 1: the motion sensor's readings froze" in output
    assert "Saved." in output
    (stick,) = derive_history(read_evidence(store_path)).instruments
    assert stick.powered_hours > 0


def test_a_port_in_use_is_explained_and_no_store_is_made(tstick, patch, store_path):
    port = patch.getsockname()[1]
    output = tstick("listen", "--bind", f"127.0.0.1:{port}", fails=True).output
    assert f"UDP port {port} is in use" in output
    assert "--forward" in output
    assert not store_path.exists()


def test_forwarding_to_the_listening_port_is_refused(tstick, patch):
    port = patch.getsockname()[1]
    assert "for ever" in tstick("listen", "--bind", port, "--forward", port, fails=True).output


@pytest.mark.parametrize("text", ["127.0.0.1", "127.0.0.1:", "127.0.0.1:70000", "127.0.0.1:0"])
def test_a_target_without_a_usable_port_is_refused(tstick, text):
    output = tstick("listen", "--bind", "0", "--forward", text, fails=True).output
    assert "is not a host and a port" in output


def test_hearing_nothing_says_what_to_check(tstick):
    output = tstick("listen", "--bind", "0", "--seconds", "0.1").output
    assert "Listening on 127.0.0.1:" in output
    assert "Nothing was logged" in output
