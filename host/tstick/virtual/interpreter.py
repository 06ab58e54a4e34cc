"""The interpreter that runs the firmware: real MicroPython where it is installed, or CPython."""

import os
import platform
import re
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

from tstick.bundled import FIRMWARE_MAIN, FIRMWARE_PACKAGE

HEAP_KB = 2048
FALLBACK_NOTICE = (
    "The MicroPython interpreter is not installed here, so the firmware runs under CPython, on a "
    "folder in place of littlefs and a socket:// port in place of a serial one."
)

_NATIVE_DECORATOR = re.compile(r"@micropython\.(viper|native)")


def has_micropython() -> bool:
    """Whether the real interpreter is to be used. TSTICK_SIM=cpython says not to."""
    return os.environ.get("TSTICK_SIM") != "cpython" and find_spec("micropython_unix") is not None


def micropython_command(heap_kb: int = HEAP_KB) -> list[str]:
    """The wheel's `micropython` command, which need not be on the PATH."""
    launch = "import sys, micropython_unix as m; sys.argv[0] = 'micropython'; sys.exit(m.main())"
    return [sys.executable, "-c", launch, "-X", f"heapsize={heap_kb}K"]


def stage(folder: Path, with_firmware: bool = True) -> dict[str, str]:
    """Copy the firmware and the simulated hardware, and return an environment that imports them.

    Where they are installed, they lie among packages that would shadow MicroPython's own modules.
    """
    sources = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(__file__).parent / "board", folder / "board", ignore=sources)
    if with_firmware:
        shutil.copytree(FIRMWARE_PACKAGE, folder / FIRMWARE_PACKAGE.name, ignore=sources)
        shutil.copy(FIRMWARE_MAIN, folder)
    if platform.machine() == "arm64":  # MicroPython cannot emit machine code for it
        for path in folder.rglob("*.py"):
            plain = _NATIVE_DECORATOR.sub("", path.read_text(encoding="utf-8"))
            path.write_text(plain, encoding="utf-8")
    return {**os.environ, "MICROPYPATH": str(folder), "PYTHONPATH": str(folder)}
