"""From reset to the loop, and from a crash back to reset."""

import gc
import json
import time

import machine

from tstick_firmware import __version__, endings, handover, records, settings
from tstick_firmware.desk import Desk
from tstick_firmware.log.journal import Journal
from tstick_firmware.logbook import Logbook
from tstick_firmware.native import const

_PROFILE_PATH = "/board.json"
_CRASH_LOOP = const(3)


def main() -> None:
    """Run the stick. Returns, to the REPL, only for maintenance or on Ctrl-C."""
    note = handover.read()
    request, early_deaths = note or (handover.NOTHING, 0)
    cause = machine.reset_cause()
    bitten = request == handover.INTERRUPTED and cause == machine.WDT_RESET
    if request == handover.MAINTENANCE or bitten:
        handover.write(handover.NOTHING, 0)
        return
    # Counted now and forgiven later, because a hang or a panic leaves no chance to count it.
    handover.write(handover.NOTHING, early_deaths + 1)

    logbook = Logbook(Journal(), time.ticks_ms())
    try:
        _run(logbook, cause, note is not None, early_deaths)
    except KeyboardInterrupt:
        logbook.close(records.RESETTING)
        handover.write(handover.INTERRUPTED, 0)
        raise
    except Exception as error:
        try:
            _log_crash(logbook, error)
        finally:
            machine.reset()


def prepare(logbook: Logbook, cause: int, memory_kept: bool, early_deaths: int) -> tuple:
    """Read the stick's files and log the boot. Returns the desk, the profile and the settings."""
    profile = _load_profile()
    trouble = "" if profile else "board profile"
    try:
        values = settings.load()
    except ValueError:
        values = dict(settings.DEFAULTS)
        trouble = trouble or "settings"
    if early_deaths >= _CRASH_LOOP:
        trouble = "crash loop"
    logbook.flags = records.SAFE_MODE if trouble else 0
    _log_boot(logbook, profile, cause, memory_kept)
    return Desk(logbook, profile, values, trouble), profile, values


def _run(logbook: Logbook, cause: int, memory_kept: bool, early_deaths: int) -> None:
    desk, profile, values = prepare(logbook, cause, memory_kept, early_deaths)
    if early_deaths >= _CRASH_LOOP or not profile:
        from tstick_firmware import safe_mode

        safe_mode.run(logbook, desk, profile, early_deaths=_CRASH_LOOP)
    else:
        from tstick_firmware.app import App

        App(logbook, desk, profile, values).run()


def _load_profile() -> dict:
    try:
        with open(_PROFILE_PATH, "rb") as file:
            profile = json.loads(file.read())
    except (OSError, ValueError):
        return {}
    return profile if isinstance(profile, dict) else {}


def _log_boot(logbook: Logbook, profile: dict, cause: int, memory_kept: bool) -> None:
    journal = logbook.journal
    percent, flags = (journal.last_heartbeat or (records.UNKNOWN_PERCENT, 0))[-2:]
    code = endings.reset_code(str(profile.get("module")))
    ending = "none"
    if journal.last_stamp:
        switched = bool(profile.get("power_switch"))
        ending = endings.ending(cause, code, memory_kept, flags, percent, switched)
    flags &= records.HANDLED | records.MOVING | records.CHARGING
    body = records.ENDINGS.index(ending), cause, code, flags | logbook.flags, percent
    logbook.write(records.BOOT, body, ("%s %s" % (profile.get("name", "?"), __version__)).encode())


def _log_crash(logbook: Logbook, error: Exception) -> None:
    gc.collect()
    logbook.clock.now_ms = time.ticks_ms()
    logbook.write(records.CRASH, (), endings.crash_place(error))
    if not logbook.closed:
        logbook.heartbeat()
