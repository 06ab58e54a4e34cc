"""Healthy runs at 200 samples a second, from `scripts/true_rate.py`, read by the host's rules."""

import json
from pathlib import Path

from tests.firmware.field import Season
from tests.firmware.scripting import run_script
from tstick.domain.events import decode
from tstick.domain.evidence import Evidence, Log, LogSource
from tstick.files.boards import load_board
from tstick.history.derive import derive_history

_SCRIPT = Path(__file__).parent / "scripts" / "true_rate.py"
_FULL_SCALE = {"trill": 511, "enchanti": 4095, "cy8cmbr3116": 1}


def at_true_rate(board_name, style, hours, seed):
    """How many samples the detectors took, and what the host makes of their records."""
    board = load_board(board_name)
    job = {
        "style": style,
        "hours": hours,
        "seed": seed,
        "channels": board.touch.channels,
        "full_scale": _FULL_SCALE[board.touch.chip],
        "gauge": int(board.battery.chip != "adc"),
        "fsr_rest": 1400 if seed % 2 else None,
    }
    result = json.loads(run_script(_SCRIPT, job, timeout_s=3600))
    events = [decode(bytes.fromhex(record)) for record in result["records"]]
    log = Log(LogSource("0" * 12, "0" * 16, "TStick_501"), tuple(events), ())
    return result["passes"], Season(events, derive_history(Evidence([log], [])).instruments[0])
