"""The first work of a run: read the stick's files, and log the boot."""

import json

from tstick_firmware import __version__, endings, records, settings
from tstick_firmware.clock import Clock
from tstick_firmware.desk import Desk
from tstick_firmware.logbook import Logbook

_PROFILE_PATH = "/board.json"


def prepare(logbook: Logbook, cause: int, memory_kept: bool, crash_loop: bool) -> tuple:
    """Returns the desk, the board's profile (empty if it is unreadable) and the settings."""
    desk, profile, values = _open_desk(logbook, crash_loop)
    _log_boot(logbook, profile, cause, memory_kept)
    return desk, profile, values


def prepare_to_sign_off(logbook: Logbook) -> tuple:
    """The same for a boot that only finishes the last run. It logs nothing, and is no run."""
    if logbook.journal.last_stamp:
        run, seconds, _, powered_s, use_s = logbook.journal.last_stamp
        logbook.clock = Clock(0, run, powered_s - seconds, use_s)  # the ticks began at the reset
        logbook.clock.uptime_s = seconds + 1
    logbook.closed = True
    return _open_desk(logbook, False)


def _open_desk(logbook: Logbook, crash_loop: bool) -> tuple:
    profile = _load_profile()
    trouble = "" if profile else "board profile"
    try:
        values = settings.load()
    except ValueError:
        values = dict(settings.DEFAULTS)
        trouble = trouble or "settings"
    if crash_loop:
        trouble = "crash loop"
    logbook.flags = records.SAFE_MODE if trouble else 0
    return Desk(logbook, profile, values, trouble), profile, values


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
