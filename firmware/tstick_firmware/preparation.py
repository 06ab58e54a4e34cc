"""The first work of a run: read the stick's files, and log the boot."""

import json

from tstick_firmware import __version__, endings, records, settings
from tstick_firmware.desk import Desk
from tstick_firmware.logbook import Logbook

_PROFILE_PATH = "/board.json"


def prepare(logbook: Logbook, cause: int, memory_kept: bool, crash_loop: bool) -> tuple:
    """Returns the desk, the board's profile (empty if it is unreadable) and the settings."""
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
    _log_boot(logbook, profile, cause, memory_kept)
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
