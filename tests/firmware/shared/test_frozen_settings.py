"""Settings that the first release left on a stick open whole in every later one."""

import json
from pathlib import Path

from tstick_firmware.shared import settings

FROZEN = Path(__file__).parent / "frozen" / "settings-1.json"


def test_every_setting_of_version_1_keeps_its_value(monkeypatch):
    monkeypatch.setattr(settings, "PATH", str(FROZEN))
    stored, loaded = json.loads(FROZEN.read_bytes()), settings.load()
    assert {key: loaded[key] for key in stored} == stored
