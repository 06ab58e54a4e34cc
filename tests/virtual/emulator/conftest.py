import pytest

from tstick.device import client, settings
from tstick.device.flashing import firmware, repl
from tstick.device.serial_link import SerialLink

SLOWER = 20


@pytest.fixture
def patient_host(monkeypatch):
    """A busy emulated chip is slower than a real one, and the host's timeouts are in real time."""
    restarts = (firmware, "RESTART_S"), (settings, "_RESTART_S")
    for owner, name in ((client, "PATIENCE_S"), (repl, "_REPLY_S"), *restarts):
        monkeypatch.setattr(owner, name, SLOWER * getattr(owner, name))
    monkeypatch.setattr(SerialLink, "silence_s", 4 * SerialLink.silence_s)
