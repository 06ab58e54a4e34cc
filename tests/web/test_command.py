"""`tstick ui` itself."""

import signal
import socket
import subprocess
import sys
import time
import webbrowser

import pytest

from tests.web.visitor import Visitor
from tstick.web.dock import watch


@pytest.fixture(autouse=True)
def no_usb(monkeypatch):
    monkeypatch.setattr(watch, "candidate_ports", list)
    monkeypatch.setattr(signal, "signal", lambda *_: None)


def test_it_prints_its_address_first_and_opens_the_browser_there(tstick, monkeypatch):
    seen = {}

    def browse(address):
        seen[address] = Visitor(address).get("/").words
        raise KeyboardInterrupt

    monkeypatch.setattr(webbrowser, "open", browse)
    first = tstick("ui").output.splitlines()[0]
    assert first.startswith("http://127.0.0.1:")
    assert "Plug in a T-Stick" in seen[first]


def test_a_port_in_use_and_a_file_that_is_no_store_are_named(tstick, store_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        said = tstick("ui", "--no-browser", "--http-port", port, fails=True).output
    assert f"Port {port} is in use" in said
    store_path.write_text("a shopping list\n" * 100)
    assert "is not a tstick store" in tstick("ui", "--no-browser", fails=True).output


def test_the_demo_syncs_its_virtual_stick_and_leaves_nothing(store_path, tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    command = [sys.executable, "-m", "tstick", "ui", "--demo", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            visitor = Visitor(process.stdout.readline().strip())
            deadline = time.monotonic() + 180
            while "Synced." not in (words := visitor.get("/bench/dock").words):
                assert time.monotonic() < deadline, words
                time.sleep(0.3)
            fleet = visitor.get("/").words
        finally:
            process.terminate()
    assert process.returncode == 0
    assert "TStick_501 is plugged in. Synced. Added 1 h 15 min" in words
    assert "of 5 sticks" in fleet
    assert "Simulated data" in fleet
    assert not store_path.exists()
    assert list(scratch.iterdir()) == []
