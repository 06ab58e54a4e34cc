"""Where the firmware and the hardware data are, in a wheel or in a checkout."""

from pathlib import Path

import tstick_firmware

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parents[1]

HARDWARE = _ROOT / "hardware"
FIRMWARE_MAIN = _ROOT / "firmware" / "main.py"
FIRMWARE_PACKAGE = Path(tstick_firmware.__file__).resolve().parent
