"""What a host can learn from the stick and, over USB only, ask of it. This works in safe mode."""

from binascii import hexlify

import machine

from tstick_firmware import __version__
from tstick_firmware.link.console import Console
from tstick_firmware.link.server import Server
from tstick_firmware.log import rtc_note
from tstick_firmware.shared import records
from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable

    from tstick_firmware.log.run_log import RunLog

_REBOOT_MS = const(300)  # time for the reply to leave, and to be asked for again


class UsbCommands:
    """`trouble` says why the stick is in safe mode, and is empty if it is not."""

    def __init__(self, run_log: "RunLog", profile: dict, values: dict, trouble: str) -> None:
        self.commands: "dict[str, Callable]" = {
            "settings": self._settings,
            "set_settings": self._set_settings,
            "reboot": self._ask_reboot,
            "self_test": self._self_test,
        }
        self.console = Console(Server(run_log.journal, self.describe, self.commands))
        self.name: str = values["name"]
        self.reboot_asked = False
        self.sensors: list = []  # the supervisor's, while the instrument runs
        self._run_log = run_log
        self._board = profile.get("name", ""), profile.get("generation", "")
        self._values = values
        self._trouble = trouble
        self._request = rtc_note.NOTHING
        self._asked_ms = 0

    def describe(self) -> dict:
        clock = self._run_log.clock
        return {
            "chip_id": hexlify(machine.unique_id()).decode(),
            "name": self.name,
            "board": self._board[0],
            "generation": self._board[1],
            "firmware": __version__,
            "run": clock.run,
            "uptime_ms": clock.uptime_ms(),
            "safe_mode": self._trouble,
        }

    def reboot_when_ready(self) -> None:
        """Call while `reboot_asked`."""
        if not self.console.busy and self._run_log.clock.since(self._asked_ms) >= _REBOOT_MS:
            self._run_log.close(records.RESETTING)
            rtc_note.write(self._request, 0)
            machine.reset()

    def _settings(self) -> dict:
        from tstick_firmware.shared import settings  # not kept in memory while playing

        return settings.public(self._values)

    def _set_settings(self, changes: dict) -> dict:
        """Change all of these or none. They take effect at the next boot."""
        from tstick_firmware.shared import settings

        self._values = settings.change(self._values, changes)
        return self._settings()

    def _self_test(self) -> dict:
        """Write a heartbeat, read it back, and name the chips."""
        journal = self._run_log.journal
        read_back = False
        if self._run_log.closed or self._run_log.heartbeat():
            seq = journal.next_seq - 1
            record = journal.record_from(seq)
            read_back = records.size_at(record) > 0 and records.seq_at(record) == seq
        sensors = [
            {"role": s.chip.role, "model": s.chip.model, "unit": s.chip.unit, "working": s.working}
            for s in self.sensors
        ]
        return {"record_read_back": read_back, "sensors": sensors}

    def _ask_reboot(self, maintenance: bool = False) -> None:
        self._request = rtc_note.MAINTENANCE if maintenance else rtc_note.NOTHING
        self._asked_ms = self._run_log.clock.now_ms
        self.reboot_asked = True
