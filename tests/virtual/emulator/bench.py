"""An emulated stick with files already on its flash, for the tests and the benchmarks."""

import json
import socket
import tempfile
from ast import literal_eval
from base64 import b64encode
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from pathlib import Path, PurePosixPath

import pytest
from mpremote.transport_serial import SerialTransport

from tests.firmware.scripting import run_script
from tstick.device.flashing.compiler import compile_firmware
from tstick.errors import TStickError
from tstick.files.boards import load_board
from tstick.virtual.emulator.air import LAPTOP, NETWORK
from tstick.virtual.emulator.emulated import emulate
from tstick.virtual.emulator.equipment import find_equipment
from tstick.virtual.emulator.memories import flash_with

SCRIPTS = Path(__file__).parents[2] / "firmware" / "scripts"
BOARD = load_board("4gw-lolin-trill")
PROMPT = b">>> "

_REPLY_S = 120
_DONE = b"-done-"
_SAY_DONE = f"print({_DONE.decode()!r})"
compiled_firmware = cache(lambda: compile_firmware("xtensawin"))


def why_not():
    """What the rig lacks, or nothing."""
    try:
        find_equipment()
    except TStickError as error:
        return str(error)
    return ""


needs_emulator = pytest.mark.skipif(bool(why_not()), reason=why_not())


@contextmanager
def stick_with(files, board=BOARD, **options):
    """The real image and these files, without the minutes that `tstick flash` takes."""
    with tempfile.TemporaryDirectory() as folder:
        volume, flash = Path(folder, "volume"), Path(folder, "flash.bin")
        folders = {str(parent) for name in files for parent in PurePosixPath(name).parents}
        job = {
            "volume": str(volume),
            "folders": sorted(folders - {"."}),
            "files": {name: b64encode(content).decode() for name, content in files.items()},
        }
        run_script(SCRIPTS / "fill_volume.py", job, heap_kb=32_768)
        flash.write_bytes(flash_with(find_equipment().image.read_bytes(), volume.read_bytes()))
        with emulate(board, flash, **options) as stick:
            yield stick


@contextmanager
def streaming_stick(board=BOARD, targets=1, files=(), **options):
    """The firmware, once its OSC reaches loopback ports that are opened here."""
    with ExitStack() as stack:
        ports = [stack.enter_context(udp_port()).getsockname()[1] for _ in range(targets)]
        settings = {"wifi_ssid": NETWORK, "osc_targets": [[LAPTOP, port] for port in ports]}
        files = compiled_firmware() | dict(files)
        files["board.json"] = board.to_json().encode()
        files["settings.json"] = json.dumps(settings).encode()
        stick = stack.enter_context(stick_with(files, board, osc_ports=ports, **options))
        joined = stick.wait_until(lambda: len(stick.relayed) == targets, 30)
        assert joined, f"No OSC. The stick printed:\n{stick.printed.decode(errors='replace')}"
        yield stick


@contextmanager
def udp_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        yield receiver


def ask(stick, code):
    """Stop the firmware, run the code at the REPL, and return the literal that it printed last."""
    with closing(SerialTransport(stick.port, timeout=_REPLY_S)) as repl:
        before = len(stick.printed)
        repl.serial.write(b"\x03\x02")
        assert stick.wait_until(lambda: PROMPT in stick.printed[before:], 10), stick.printed[-999:]
        repl.enter_raw_repl(soft_reset=False, timeout_overall=_REPLY_S)
        before = len(stick.printed)
        repl.exec_raw_no_follow(code + "\n" + _SAY_DONE)
    ends = (_DONE, b"Traceback", b"rst:")
    stick.wait_until(lambda: any(end in stick.printed[before:] for end in ends), _REPLY_S)
    said = bytes(stick.printed[before:])
    assert _DONE in said, stick.wait(0.1) or stick.printed[before:].decode(errors="replace")
    return literal_eval(said.split(_DONE)[0].splitlines()[-1].split(b"\x04")[-1].decode())
