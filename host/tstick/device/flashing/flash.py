"""Taking a stick from whatever it runs to the present firmware, losing nothing on the way."""

import time
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path

from tstick.device.client import Hello
from tstick.device.flashing import backups, downloads, firmware
from tstick.device.flashing.compiler import architecture_of, compile_firmware
from tstick.device.flashing.images import TARGETS, check_image
from tstick.device.flashing.loader import Chip, Loader, LoaderError
from tstick.device.flashing.plug import Plug
from tstick.device.flashing.progress import Steps
from tstick.device.flashing.repl import STAGING, Interpreter, open_repl
from tstick.device.ports import find_port
from tstick.errors import TStickError
from tstick.files.boards import Board, board_names, load_board

_PROFILE = "board.json"
_OUR_NAMES = {STAGING, "tstick_firmware"}
_FRESH_NAMES = {"boot.py"}
_REBOOT_S = 1.0  # the firmware answers a reboot request, and resets a little later


@dataclass(frozen=True)
class FlashRequest:
    """Without `board`, a stick keeps its profile. `settings` change only the keys given."""

    store_path: Path
    backup_folder: Path
    baud: int
    port: str | None = None
    board: Board | None = None
    settings: Mapping[str, object] = field(default_factory=dict, repr=False)
    image: Path | None = None
    erase: bool = False


@dataclass(frozen=True)
class Flashed:
    """A stick that has answered and read back a record. `backup` is None if nothing was erased."""

    hello: Hello
    sensors: tuple[firmware.Sensor, ...]
    backup: Path | None


def flash(request: FlashRequest, steps: Steps) -> Flashed:
    """Install MicroPython if the stick needs it, then the firmware's files, and test the result."""
    _check_given_image(request)
    plug = Plug(find_port(request.port))
    steps.begin(f"Looking at what runs on {plug.port}")
    hello = firmware.greet_and_sync(plug, request.store_path, steps)
    if hello and request.erase:
        request = _keeping_identity(request, hello, plug)
    backup = None
    if request.erase or not (hello or _needs_only_files(plug)):
        backup = _install_micropython(request, plug, steps)
    elif hello:
        firmware.enter_maintenance(plug)
        time.sleep(_REBOOT_S)
    _install_files(request, plug, steps)
    steps.begin("Restarting the stick and testing it")
    return Flashed(*firmware.prove_working(plug, request.store_path), backup)


def plan(request: FlashRequest) -> list[str]:
    """What `flash` would do. This opens no port and fetches nothing."""
    _check_given_image(request)
    board = request.board
    images = [
        f"for an {target.title}, {request.image or downloads.image_url(module)} "
        f"at {target.offset:#x}"
        for module, target in TARGETS.items()
        if board is None or board.module == module
    ]
    fetch = "" if request.image else f"Download it once, to {downloads.folder()}. "
    modules = len(compile_firmware("xtensawin"))
    profile = f"the {board.name} profile" if board else "the profile that --board names"
    changes = f" and the settings {', '.join(request.settings)}" if request.settings else ""
    shortcut = "" if request.erase else ", then skip to step 6, which keeps its log and identity"
    return [
        f"Open {request.port or 'the one port that could be a T-Stick'}. If the stick runs the "
        f"logging firmware, sync it{shortcut}.",
        "Ask the chip for its type, ID and flash size.",
        f"Choose MicroPython: {'; '.join(images)}. {fetch}Check it against the chip.",
        f"Back up the whole flash to {request.backup_folder}, and verify the backup.",
        "Erase the flash and write MicroPython.",
        f"Copy the compiled firmware ({modules} files), {profile}{changes}; check each file; move "
        "them into place.",
        "Reset. Succeed only when the firmware answers, reads back a record and names its sensors.",
    ]


def _check_given_image(request: FlashRequest) -> None:
    if request.image and request.board:
        check_image(request.image, request.board.module)


def _keeping_identity(request: FlashRequest, hello: Hello, plug: Plug) -> FlashRequest:
    built_in = load_board(hello.board) if hello.board in board_names() else None
    settings = {**firmware.settings_to_keep(plug), **request.settings}
    return replace(request, board=request.board or built_in, settings=settings)


def _needs_only_files(plug: Plug) -> bool:
    """True for a suitable MicroPython that is fresh, or holds an install that was cut short."""
    try:
        with open_repl(plug.port) as repl:
            found = repl.describe()
    except TStickError:
        return False
    if found.names & _OUR_NAMES or found.names >= {"log", _PROFILE}:
        return True
    return found.names <= _FRESH_NAMES and architecture_of(found.mpy) is not None


def _install_micropython(request: FlashRequest, plug: Plug, steps: Steps) -> Path:
    loader = Loader(plug, request.baud, steps.percent)
    chip = loader.identify()
    try:
        image, backup = _prepare(request, loader, chip, steps)
    except (TStickError, OSError):
        loader.release()
        raise
    steps.begin("Erasing the flash and writing MicroPython")
    try:
        loader.erase_and_write(chip, TARGETS[chip.module].offset, image)
    except LoaderError as error:
        raise TStickError(
            f"Writing MicroPython failed ({error}). The backup is safe in {backup}. Check the "
            "cable, then run `tstick flash` again, or `tstick restore` to go back."
        ) from error
    return backup


def _prepare(request: FlashRequest, loader: Loader, chip: Chip, steps: Steps) -> tuple[Path, Path]:
    """All that must succeed before anything is erased. Returns the image and the backup."""
    _check_board(request.board, chip.module)
    target = TARGETS[chip.module]
    steps.begin(f"Found an {target.title}, chip {chip.chip_id}. Checking its MicroPython image")
    image = (request.image or downloads.official_image(chip.module)).resolve()
    check_image(image, chip.module)
    steps.begin(f"Backing up all {chip.flash_bytes >> 20} MB of its flash")
    backup = backups.back_up(loader, chip, request.backup_folder)
    if backups.holds_our_firmware(backup) and not request.erase:
        raise TStickError(
            "This stick has the logging firmware but did not answer, so it may hold records that "
            "were never synced. Nothing was erased. Restart it and run `tstick flash` again; to "
            "give those records up, add --erase."
        )
    return image, backup


def _check_board(board: Board | None, module: str) -> None:
    if board and board.module == module:
        return
    title = TARGETS[module].title if module in TARGETS else module
    fitting = [name for name in board_names() if load_board(name).module == module]
    problem = f"{board.name} is not a board for it" if board else "it needs a board profile"
    raise TStickError(
        f"This stick has an {title}, and {problem}. Nothing was erased. "
        f"Give --board one of {', '.join(fitting)}, or a profile of your own."
    )


def _install_files(request: FlashRequest, plug: Plug, steps: Steps) -> None:
    steps.begin("Installing the firmware")
    with ExitStack() as stack:
        repl = plug.keep_trying(
            lambda port: stack.enter_context(open_repl(port)), firmware.RESTART_S
        )
        try:
            files = _files_for(repl.describe(), request.board)
        except TStickError:
            repl.reset()
            raise
        repl.install(files, request.settings, steps.percent)
        repl.reset()


def _files_for(found: Interpreter, board: Board | None) -> dict[str, bytes]:
    if board or _PROFILE not in found.names:
        _check_board(board, found.module)
    architecture = architecture_of(found.mpy)
    if architecture is None:
        raise TStickError(
            "The MicroPython on this stick cannot load the compiled firmware. "
            "Run `tstick flash --erase`, with --board, to replace it."
        )
    profile = {_PROFILE: board.to_json().encode()} if board else {}
    return compile_firmware(architecture) | profile
