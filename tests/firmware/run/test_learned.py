"""Saving a file can erase flash, which stalls the music."""

import json
from pathlib import Path

from tests.firmware.scripting import run_script
from tests.marks import needs_micropython
from tstick.files.boards import load_board

SCRIPT = Path(__file__).parents[1] / "scripts" / "learning.py"


@needs_micropython
def test_what_the_gauge_learns_in_play_is_saved_five_minutes_after_the_stick_is_put_down():
    profile = json.loads(load_board("5gw-trill").to_json())
    job = {"profile": profile, "aged_s": 400, "put_down_s": 700, "off_s": 1100}
    (saved_s,) = json.loads(run_script(SCRIPT, job))
    assert 990 <= saved_s <= 1020
