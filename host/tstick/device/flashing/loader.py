"""The chip's ROM loader, through esptool. That is GPL, so it runs as a program of its own."""

import os
import re
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from tstick.device.flashing.images import TARGETS
from tstick.device.flashing.plug import Plug
from tstick.errors import TStickError

# An ESP32-S3 that runs a program leaves the USB bus on its way to the loader, and the first try
# fails.
_REAPPEAR_S = 4.0
_SMALLEST_FLASH_MB = 4
# RTC_CNTL_OPTION1_REG, no bits, the mask of FORCE_DOWNLOAD_BOOT, which MicroPython sets.
_S3_FORGET_LOADER = ("write-mem", "0x6000812c", "0", "0x1")


class LoaderError(TStickError):
    """esptool failed. The message is its reason, for the caller to put in context."""


@dataclass(frozen=True)
class Chip:
    """`chip_id` is the base MAC address in hex, which is also what the firmware reports."""

    module: str
    chip_id: str
    flash_bytes: int


class Loader:
    """Leaves the chip in its loader between steps, so that no program changes the flash."""

    def __init__(self, plug: Plug, baud: int, on_percent: Callable[[float], None]) -> None:
        self._plug = plug
        self._baud = baud
        self._on_percent = on_percent
        self._module: str | None = None

    def identify(self) -> Chip:
        """Reset the chip into its loader, and ask what it is."""
        try:
            said = self._plug.keep_trying(lambda _: self._run("flash-id"), _REAPPEAR_S)
        except LoaderError as error:
            raise TStickError(
                f"No ESP32 answers on {self._plug.port} ({error}). Nothing was erased. Check the "
                "cable; or hold BOOT, press RESET, let go, and run the command again."
            ) from error
        title = _find(r"Connected to (\S+) on", said)
        chip_id = _find(r"^MAC: +([0-9a-f:]{17})$", said).replace(":", "")
        megabytes = int(_find(r"Detected flash size: (\d+)MB", said) or 0)
        module = next((name for name, one in TARGETS.items() if one.title == title), None)
        self._module = module
        if module is None or not chip_id or megabytes < _SMALLEST_FLASH_MB:
            self.release()
            raise TStickError(
                f"The chip on {self._plug.port} is {title or 'unknown'} with "
                f"{megabytes or 'an unknown number of'} MB of flash. A T-Stick has an ESP32 or "
                f"ESP32-S3 with {_SMALLEST_FLASH_MB} MB or more. Nothing was erased. Check --port."
            )
        return Chip(module, chip_id, megabytes << 20)

    def read(self, chip: Chip, path: Path) -> None:
        """Copy the whole flash to a file, then have the chip compare its flash with that file."""
        self._run("read-flash", "0", str(chip.flash_bytes), str(path))
        self._run("verify-flash", "0", str(path))

    def erase_and_write(self, chip: Chip, offset: int, path: Path) -> None:
        """Replace everything on the flash, verify it, and start it."""
        arguments = ("--chip", chip.module, "write-flash", "--erase-all", hex(offset), str(path))
        self._module = chip.module
        if chip.module == "esp32s3":
            self._run(*arguments)
            self.release()
        else:
            self._run(*arguments, after="hard-reset")

    def release(self) -> None:
        """Let the chip run its own program again, if it can still be reached."""
        # A reset over an S3's own USB does not look at the BOOT pin again, so a chip that was put
        # into its loader by hand would stay there. The watchdog's reset does.
        by_watchdog = self._module == "esp32s3"
        command = _S3_FORGET_LOADER if by_watchdog else ("read-mac",)
        after = "watchdog-reset" if by_watchdog else "hard-reset"
        with suppress(LoaderError):
            self._run("--connect-attempts", "2", "--no-stub", *command, after=after)

    def _run(self, *arguments: str, after: str = "no-reset") -> str:
        options = ["--port", self._plug.port, "--baud", str(self._baud), "--after", after]
        # ESPTOOL_FS and its kin would rewrite an image's header on the way to the flash.
        environment = {key: text for key, text in os.environ.items() if "ESPTOOL_" not in key}
        environment |= {"NO_COLOR": "1", "COLUMNS": "400", "PYTHONIOENCODING": "utf-8"}
        lines = []
        with subprocess.Popen(
            [sys.executable, "-u", "-P", "-m", "esptool", *options, *arguments],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process:
            for line in process.stdout or ():
                if percent := _find(r"([\d.]+) ?%", line):
                    self._on_percent(float(percent))
                elif line.strip():
                    lines.append(line.strip())
        said = "\n".join(lines)
        if process.returncode:
            reason = _find(r"(?:error occurred|ERROR): *(.+)", said) or "".join(lines[-1:])
            raise LoaderError(f"esptool: {reason.rstrip('.')}")
        return said


def _find(pattern: str, text: str) -> str:
    found = re.search(pattern, text, re.MULTILINE)
    return found[1] if found else ""
