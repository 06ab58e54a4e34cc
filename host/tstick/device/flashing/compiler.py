"""The firmware as the files that go on a stick."""

import subprocess
import tempfile
from pathlib import Path

import mpy_cross

from tstick.bundled import FIRMWARE_MAIN, FIRMWARE_PACKAGE
from tstick.device.flashing.shortening import Shortener
from tstick.device.flashing.trimming import trim
from tstick.errors import TStickError

# `sys.implementation._mpy` packs the .mpy version, its sub-version and the processor.
_FORMAT_MASK = 0x3FF
_FORMAT = 6 | 3 << 8
_ARCHITECTURES = {2: "x64", 10: "xtensawin"}  # a virtual stick, and both ESP32s


def architecture_of(mpy: int) -> str | None:
    """What to compile for, or None if this interpreter cannot load what our mpy-cross emits."""
    return _ARCHITECTURES.get(mpy >> 10 & 0xF) if mpy & _FORMAT_MASK == _FORMAT else None


def compile_firmware(architecture: str) -> dict[str, bytes]:
    """Each file's content by its path on the stick."""
    files = {FIRMWARE_MAIN.name: FIRMWARE_MAIN.read_bytes()}
    with tempfile.TemporaryDirectory(prefix="tstick-") as folder:
        trimmed, output = Path(folder) / "module.py", Path(folder) / "module.mpy"
        for source, text in _sources().items():
            name = source.relative_to(FIRMWARE_PACKAGE.parent)
            trimmed.write_text(text, encoding="utf-8")
            # -s keeps this computer's paths out of the stick's crash records, and is kept in RAM.
            shown = source.relative_to(FIRMWARE_PACKAGE).as_posix()
            arguments = (f"-march={architecture}", "-s", shown, "-o", output, trimmed)
            process = mpy_cross.run(*map(str, arguments), stderr=subprocess.PIPE)
            complaint = process.communicate()[1].decode(errors="replace")
            if process.returncode:
                raise TStickError(f"{source} does not compile. Correct it:\n{complaint}")
            files[name.with_suffix(".mpy").as_posix()] = output.read_bytes()
    return files


def _sources() -> dict[Path, str]:
    """Each module, cut down to what the stick needs."""
    texts = {}
    for source in sorted(FIRMWARE_PACKAGE.rglob("*.py")):
        try:
            texts[source] = trim(source.read_text(encoding="utf-8"))
        except SyntaxError as error:
            raise TStickError(f"{source} does not compile. Correct it:\n{error}") from error
    shortener = Shortener(texts.values())
    return {source: shortener.shorten(text) for source, text in texts.items()}
