"""From reset to the loop, and from a crash back to reset."""

import gc
import io
import sys
import time

import machine

from tstick_firmware import handover, records
from tstick_firmware.log.journal import Journal
from tstick_firmware.logbook import Logbook
from tstick_firmware.native import const
from tstick_firmware.unloading import unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_ONLY_FOR_STARTING = (
    "log.opening",
    "log.thinning",
    "log.upgrade",
    "preparation",
    "endings",
    "ram",
    "settings",
    "play.addresses",
    "play.bundle",
)
_CRASH_LOOP = const(3)
_HOPELESS = const(6)  # safe mode dies too; at the REPL the files can at least be replaced


def main() -> None:
    """Run the stick. Returns, to the REPL, for maintenance, on Ctrl-C, or if nothing runs."""
    note = handover.read()
    request, early_deaths = note or (handover.NOTHING, 0)
    cause = machine.reset_cause()
    if cause not in (machine.HARD_RESET, machine.WDT_RESET):
        early_deaths = 0
    bitten = request == handover.INTERRUPTED and cause == machine.WDT_RESET
    if request == handover.MAINTENANCE or bitten or early_deaths >= _HOPELESS:
        handover.write(handover.NOTHING, 0)
        return
    # Counted now and forgiven later, because a hang or a panic leaves no chance to count it.
    handover.write(handover.NOTHING, early_deaths + 1)

    anchor = _claim_heap()
    logbook = Logbook(Journal(), time.ticks_ms())
    try:
        if request >= handover.SIGN_OFF and cause == machine.HARD_RESET:
            run = _build_sign_off(logbook, request == handover.SIGN_OFF_AND_SLEEP)
        else:
            run = _build(logbook, cause, note is not None, early_deaths >= _CRASH_LOOP)
        _tidy()
        if anchor:
            gc.threshold(-1)
        run()
    except KeyboardInterrupt:
        logbook.close(records.RESETTING)
        handover.write(handover.INTERRUPTED, 0)
        raise
    except Exception as error:
        try:
            _log_crash(logbook, error)
        finally:
            machine.reset()


def _build(logbook: Logbook, cause: int, memory_kept: bool, crash_loop: bool) -> "Callable":
    """The loop that this run is to spend its life in."""
    desk, profile, settings = _prepare(logbook, cause, memory_kept, crash_loop)
    _tidy()  # building the instrument is when the heap is fullest
    if crash_loop or not profile:
        from tstick_firmware import safe_mode

        return lambda: safe_mode.run(logbook, desk, profile, _CRASH_LOOP)
    from tstick_firmware.app import App

    return App(logbook, desk, profile, settings).run


def _build_sign_off(logbook: Logbook, then_sleep: bool) -> "Callable":
    from tstick_firmware.preparation import prepare_to_sign_off
    from tstick_firmware.sign_off import resume

    desk, profile, _ = prepare_to_sign_off(logbook)
    return lambda: resume(logbook, desk, profile, then_sleep)


def _claim_heap() -> list:
    from tstick_firmware.ram import claim_heap

    return claim_heap()


def _prepare(logbook: Logbook, cause: int, memory_kept: bool, crash_loop: bool) -> tuple:
    from tstick_firmware.preparation import prepare

    return prepare(logbook, cause, memory_kept, crash_loop)


def _tidy() -> None:
    for name in _ONLY_FOR_STARTING:
        unload(name)
    gc.collect()


def _log_crash(logbook: Logbook, error: Exception) -> None:
    gc.collect()
    logbook.clock.now_ms = time.ticks_ms()
    logbook.write(records.CRASH, (), _crash_place(error))
    if not logbook.closed:
        logbook.heartbeat()


def _crash_place(error: Exception) -> bytes:
    """The exception's type, and its file and line. Never its message, which might hold a secret."""
    trace = io.StringIO()
    sys.print_exception(error, trace)  # type: ignore[arg-type]
    place = ""
    for line in trace.getvalue().split("\n"):
        parts = line.split('"')
        if len(parts) >= 3 and parts[0].strip() == "File" and parts[2].startswith(", line "):
            name = parts[1].replace("\\", "/").split("tstick_firmware/")[-1]
            name = "/".join(name.split("/")[-2:])
            place = " %s:%s" % (name, parts[2][7:].split(",")[0])
    return (type(error).__name__ + place).encode()
