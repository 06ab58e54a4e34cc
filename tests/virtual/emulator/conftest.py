import pytest

from tstick.device import client
from tstick.device.flashing import firmware, repl
from tstick.device.serial_link import SerialLink

SLOWER = 20


@pytest.fixture
def patient_host(monkeypatch):
    """A busy emulated chip is slower than a real one, and the host's timeouts are in real time."""
    for owner, name in ((client, "PATIENCE_S"), (firmware, "RESTART_S"), (repl, "_REPLY_S")):
        monkeypatch.setattr(owner, name, SLOWER * getattr(owner, name))
    monkeypatch.setattr(SerialLink, "silence_s", 4 * SerialLink.silence_s)
