"""The first work of a run: read the stick's files, and log the boot."""

import json

from tstick_firmware import __version__
from tstick_firmware.link.usb_commands import UsbCommands
from tstick_firmware.log.run_log import RunLog
from tstick_firmware.run import endings
from tstick_firmware.shared import records, settings
from tstick_firmware.shared.clock import Clock

_PROFILE_PATH = "/board.json"


def prepare(run_log: RunLog, cause: int, memory_kept: bool, crash_loop: bool) -> tuple:
    """Returns the usb, the board's profile (empty if it is unreadable) and the settings."""
    usb, profile, values = _open_desk(run_log, crash_loop)
    _log_boot(run_log, profile, cause, memory_kept)
    return usb, profile, values


def prepare_to_shut_down(run_log: RunLog) -> tuple:
    """The same for a boot that only finishes the last run. It logs nothing, and is no run."""
    if run_log.journal.last_stamp:
        run, seconds, _, powered_s, use_s = run_log.journal.last_stamp
        run_log.clock = Clock(0, run, powered_s - seconds, use_s)  # the ticks began at the reset
        run_log.clock.uptime_s = seconds + 1
    run_log.closed = True
    return _open_desk(run_log, False)


def _open_desk(run_log: RunLog, crash_loop: bool) -> tuple:
    profile = _load_profile()
    trouble = "" if profile else "board profile"
    try:
        values = settings.load()
    except ValueError:
        values = dict(settings.DEFAULTS)
        trouble = trouble or "settings"
    if crash_loop:
        trouble = "crash loop"
    run_log.flags = records.SAFE_MODE if trouble else 0
    return UsbCommands(run_log, profile, values, trouble), profile, values


def _load_profile() -> dict:
    try:
        with open(_PROFILE_PATH, "rb") as file:
            profile = json.loads(file.read())
    except (OSError, ValueError):
        return {}
    return profile if isinstance(profile, dict) else {}


def _log_boot(run_log: RunLog, profile: dict, cause: int, memory_kept: bool) -> None:
    journal = run_log.journal
    millivolts, percent, flags = (journal.last_heartbeat or (0, records.UNKNOWN_PERCENT, 0))[-3:]
    code = endings.reset_code(str(profile.get("module")))
    ending = "none"
    if journal.last_stamp:
        switched = bool(profile.get("power_switch"))
        ending = endings.ending(cause, code, memory_kept, flags, percent, switched, millivolts)
    flags &= records.HANDLED | records.MOVING | records.CHARGING
    body = records.ENDINGS.index(ending), cause, code, flags | run_log.flags, percent
    run_log.write(records.BOOT, body, ("%s %s" % (profile.get("name", "?"), __version__)).encode())
