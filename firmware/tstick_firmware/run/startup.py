"""From reset to the loop, and from a crash back to reset."""

import gc
import io
import sys
import time

import machine

from tstick_firmware.log import rtc_note
from tstick_firmware.log.journal import Journal
from tstick_firmware.log.run_log import RunLog
from tstick_firmware.shared import records
from tstick_firmware.shared.native import Callable, const
from tstick_firmware.shared.unloading import unload

_ONLY_FOR_STARTING = (
    "log.blocks log.files log.opening log.signal_pages log.thinning log.upgrade "
    "run.boot run.endings run.ram shared.settings play.addresses play.bundle"
)
_CRASH_LOOP = const(3)
_HOPELESS = const(6)  # safe mode dies too; at the REPL the files can at least be replaced


def main() -> None:
    """Run the stick. Returns, to the REPL, for maintenance, on Ctrl-C, or if nothing runs."""
    note = rtc_note.read()
    request, early_deaths = note or (rtc_note.NOTHING, 0)
    cause = machine.reset_cause()
    if cause not in (machine.HARD_RESET, machine.WDT_RESET):
        early_deaths = 0
    bitten = request == rtc_note.INTERRUPTED and cause == machine.WDT_RESET
    if request == rtc_note.MAINTENANCE or bitten or early_deaths >= _HOPELESS:
        rtc_note.write(rtc_note.NOTHING, 0)
        return
    # Counted now and forgiven later, because a hang or a panic leaves no chance to count it.
    rtc_note.write(rtc_note.NOTHING, early_deaths + 1)

    anchor = _claim_heap()
    run_log = RunLog(Journal(), time.ticks_ms())
    try:
        if request >= rtc_note.SHUT_DOWN and cause == machine.HARD_RESET:
            run = _build_shut_down(run_log, request == rtc_note.SHUT_DOWN_AND_SLEEP)
        else:
            run = _build(run_log, cause, note is not None, early_deaths >= _CRASH_LOOP)
        _tidy()
        if anchor:
            gc.threshold(-1)
        run()
    except KeyboardInterrupt:
        run_log.close(records.RESETTING)
        rtc_note.write(rtc_note.INTERRUPTED, 0)
        raise
    except Exception as error:
        try:
            _log_crash(run_log, error)
        finally:
            machine.reset()


def _build(run_log: RunLog, cause: int, memory_kept: bool, crash_loop: bool) -> "Callable":
    """The loop that this run is to spend its life in."""
    usb, profile, settings = _prepare(run_log, cause, memory_kept, crash_loop)
    _tidy()  # building the instrument is when the heap is fullest
    if crash_loop or not profile:
        from tstick_firmware.run import safe_mode

        return lambda: safe_mode.run(run_log, usb, profile, _CRASH_LOOP)
    from tstick_firmware.run.app import App

    return App(run_log, usb, profile, settings).run


def _build_shut_down(run_log: RunLog, then_sleep: bool) -> "Callable":
    from tstick_firmware.run.boot import prepare_to_shut_down
    from tstick_firmware.run.shutdown import resume

    usb, profile, _ = prepare_to_shut_down(run_log)
    return lambda: resume(run_log, usb, profile, then_sleep)


def _claim_heap() -> list:
    from tstick_firmware.run.ram import claim_heap

    return claim_heap()


def _prepare(run_log: RunLog, cause: int, memory_kept: bool, crash_loop: bool) -> tuple:
    from tstick_firmware.run.boot import prepare

    return prepare(run_log, cause, memory_kept, crash_loop)


def _tidy() -> None:
    unload(_ONLY_FOR_STARTING)
    gc.collect()


def _log_crash(run_log: RunLog, error: Exception) -> None:
    gc.collect()
    run_log.clock.now_ms = time.ticks_ms()
    run_log.write(records.CRASH, (), _crash_place(error))
    if not run_log.closed:
        run_log.heartbeat()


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
