"""Putting files on a stick through MicroPython's raw REPL, with mpremote.

mpremote runs in this process, so that a Wi-Fi password passes through no file or command line.
"""

import hashlib
import io
import json
from base64 import b64encode
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from pathlib import PurePosixPath

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from tstick.device.serial_link import release_port
from tstick.errors import TStickError
from tstick_firmware.shared.settings import PATH as SETTINGS_PATH

STAGING = "tstick_install"

_ENTER_S = 2
_REPLY_S = 10
_CHUNK_BYTES = 3072

_TOOLS = """
import binascii, hashlib, json, os, sys
def wipe(path):
    try:
        folder = os.stat(path)[0] & 0x4000
    except OSError:
        return
    for name in os.listdir(path) if folder else ():
        wipe(path + "/" + name)
    (os.rmdir if folder else os.remove)(path)
def append(path, text):
    with open(path, "ab") as file:
        file.write(binascii.a2b_base64(text))
    with open(path, "rb") as file:
        return hashlib.sha256(file.read()).digest()
def merge(source, changes, destination):
    try:
        with open(source) as file:
            values = dict(json.load(file))
    except (OSError, ValueError, TypeError):
        values = {}
    values.update(json.loads(changes))
    with open(destination, "w") as file:
        json.dump(values, file)
def swap(staging):
    # Without main.py a stick stays at the REPL, so it goes first and comes back last.
    wipe("/main.py")
    for name in sorted(os.listdir(staging), key=lambda name: name == "main.py"):
        if "." not in name:
            wipe("/" + name)
        os.rename(staging + "/" + name, "/" + name)
    os.rmdir(staging)
"""


@dataclass(frozen=True)
class Interpreter:
    """The MicroPython on a stick. `names` are what its root folder holds."""

    module: str
    mpy: int
    names: frozenset[str]


class Repl:
    """A stick at its raw REPL."""

    def __init__(self, transport: SerialTransport) -> None:
        self._transport = transport
        transport.exec(_TOOLS)

    def describe(self) -> Interpreter:
        """Ask what is running, and what is on its filesystem."""
        machine, mpy, names = self._transport.eval(
            "(sys.implementation._machine, getattr(sys.implementation, '_mpy', 0), os.listdir('/'))"
        )
        module = machine.split()[-1].replace("-", "").lower()
        return Interpreter(module, mpy, frozenset(name for name in names if name[0] != "."))

    def install(
        self,
        files: Mapping[str, bytes],
        settings: Mapping[str, object],
        on_percent: Callable[[float], None],
    ) -> None:
        """Copy into a staging folder, check each file, and only then move them into place."""
        stick, staging = self._transport, PurePosixPath("/", STAGING)
        folders = {staging / parent for name in files for parent in PurePosixPath(name).parents}
        stick.exec(f"wipe('{staging}')")
        for folder in sorted(folders):
            stick.fs_mkdir(str(folder))
        for done, (name, content) in enumerate(files.items(), 1):
            self._write(staging / name, content)
            on_percent(100 * done / len(files))
        if settings:
            changes = json.dumps(settings, ensure_ascii=False).encode()
            stick.exec(f"merge('{SETTINGS_PATH}', {changes!r}, '{staging}{SETTINGS_PATH}')")
        stick.exec(f"swap('{staging}')")

    def reset(self) -> None:
        """A hard reset: after a soft one in the raw REPL, MicroPython would skip main.py."""
        self._transport.exec_raw_no_follow("import machine, time; time.sleep(0.1); machine.reset()")

    def _write(self, path: PurePosixPath, content: bytes) -> None:
        # mpremote's own copy takes four round trips for a small file, and most are small.
        for start in range(0, max(1, len(content)), _CHUNK_BYTES):
            chunk = b64encode(content[start : start + _CHUNK_BYTES])
            digest = self._transport.eval(f"append('{path}', {chunk!r})")
        if digest != hashlib.sha256(content).digest():
            raise TransportError(f"{path.name} arrived damaged")


@contextmanager
def open_repl(port: str) -> Iterator[Repl]:
    """Interrupt whatever runs on the port, and enter the raw REPL."""
    transport = None
    try:
        transport = SerialTransport(port, timeout=_REPLY_S)
        with redirect_stdout(io.StringIO()):  # mpremote prints whatever it heard
            transport.enter_raw_repl(soft_reset=False, timeout_overall=_ENTER_S)
        yield Repl(transport)
    except TransportExecError as error:
        reason = error.error_output.strip().splitlines()[-1]
        raise TStickError(
            f"The stick on {port} could not store the files ({reason}). Run `tstick flash` again; "
            "if its flash is full or damaged, add --erase."
        ) from None
    except (TransportError, OSError) as error:
        raise TStickError(
            f"Lost touch with MicroPython on {port} ({error}). The log is untouched. Unplug the "
            "stick, restart it, plug it in again, and run `tstick flash` once more."
        ) from None
    finally:
        if transport:
            release_port(transport.serial)
            with suppress(OSError):
                transport.close()
            transport.serial.close()
