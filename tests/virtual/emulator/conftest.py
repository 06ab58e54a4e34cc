import pytest

from tstick.device import client, settings
from tstick.device.flashing import firmware, repl
from tstick.device.serial_link import SerialLink

SLOWER = 20
ESPTOOL_SETTINGS = """
[esptool]
timeout = 60
max_timeout = 2400
chip_erase_timeout = 600
md5_timeout_per_mb = 160
erase_region_timeout_per_mb = 600
erase_write_timeout_per_mb = 800
connect_attempts = 20
"""


@pytest.fixture
def patient_host(monkeypatch, tmp_path):
    """A busy emulated chip is slower than a real one, and the host's timeouts are in real time."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "esptool.cfg").write_text(ESPTOOL_SETTINGS, encoding="utf-8")
    restarts = (firmware, "RESTART_S"), (settings, "_RESTART_S")
    for owner, name in ((client, "PATIENCE_S"), (repl, "_REPLY_S"), (repl, "_ENTER_S"), *restarts):
        monkeypatch.setattr(owner, name, SLOWER * getattr(owner, name))
    monkeypatch.setattr(SerialLink, "silence_s", 4 * SerialLink.silence_s)
