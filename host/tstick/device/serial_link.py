"""The link over a serial port, or over any URL that pyserial knows."""

import errno
import sys
import time
from contextlib import suppress

import serial

from tstick import locks
from tstick.device import ports
from tstick.errors import TStickError

BAUD = 115_200
# The stick's input buffer holds 260 bytes and is emptied between passes of its loop.
_BURST_BYTES = 128
_BURST_PAUSE_S = 0.025
_POLL_S = 0.002
_ON_WINDOWS = sys.platform == "win32"


class SerialLink:
    """An open port. Opening it may reboot the stick, and a reboot may make it vanish a while."""

    cure = (
        "Is the stick awake, and is the cable a data cable? "
        "A stick with the stock firmware needs `tstick flash` first."
    )
    silence_s = 0.5

    def __init__(self, name: str) -> None:
        self.name = name
        try:
            self._port: serial.Serial | None = _open(name)
        except (OSError, ValueError) as error:
            raise TStickError(_explain(name, error)) from error
        self._follower = ports.PortFollower(name)

    def clock_s(self) -> float:
        return time.monotonic()

    def write(self, data: bytes) -> None:
        try:
            if self._port is None:
                name = self._follower.present_name()
                if name is None:
                    return
                self._port = _open(name)
            for start in range(0, len(data), _BURST_BYTES):
                if start:
                    time.sleep(_BURST_PAUSE_S)
                self._port.write(data[start : start + _BURST_BYTES])
        except OSError:
            self.close()

    def read(self, timeout_s: float) -> bytes:
        # Polled, because pyserial waits for a full count, and changing its timeout resets the port.
        deadline = time.monotonic() + timeout_s
        while True:
            try:
                if self._port and (data := self._port.read(4096)):
                    return data
            except OSError:
                self.close()
            if time.monotonic() >= deadline:
                return b""
            time.sleep(_POLL_S)

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            # Windows drops DTR first, and RTS alone holds an ESP32 in reset.
            with suppress(OSError):
                port.rts = False
            release_port(port)
            with suppress(OSError):
                port.close()


def release_port(port: serial.Serial) -> None:
    """Call this before closing a port that pyserial has locked. Only a Unix port has an `fd`."""
    if (fd := getattr(port, "fd", None)) is not None:
        with suppress(OSError):
            locks.release(fd)


def _open(name: str) -> serial.Serial:
    write_timeout = None if name.lower().startswith("rfc2217:") else 2
    port = serial.serial_for_url(
        name, BAUD, timeout=0, write_timeout=write_timeout, exclusive=True, do_not_open=True
    )
    described = ports.described(name) if _ON_WINDOWS else None
    # DTR and RTS end up raised, as pyserial leaves them: native USB is silent while DTR is low.
    if described is None or described.vid != ports.SILICON_LABS:
        port.open()
        return port
    # The CP210x driver may raise RTS first, and RTS alone resets an ESP32. mpremote does the same.
    port.dtr = port.rts = False
    port.open()
    try:
        port.dtr = True
        port.rts = True
    except OSError:
        port.close()
        raise
    return port


def _explain(name: str, error: Exception) -> str:
    code = getattr(error, "errno", None)
    # On Windows pyserial gives only text, and a port in use reads as "Access is denied".
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return f"{name} is in use. Close the serial monitor or other tstick command that has it."
    if code == errno.EACCES:
        return (
            f"You may not open {name}. Join the group that owns it (usually "
            "`sudo usermod -aG dialout $USER`), then log in again."
        )
    if code == errno.ENOENT or "FileNotFoundError" in str(error):
        others = ", ".join(port.device for port in ports.candidate_ports())
        cure = f"Did you mean {others}?" if others else "Is the cable a data cable?"
        return f"There is no port {name}. {cure}"
    return f"Cannot use {name} as a serial port ({error}). Check --port."
