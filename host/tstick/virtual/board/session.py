"""One interpreter's whole job: play the runs, boot once more, and serve a host in real time."""

import json
from binascii import hexlify, unhexlify

from .director import Director
from .hints import Any
from .stick import Stick

_SETTINGS = "/settings.json"
_SETTLE_US = 15_000_000  # the last boot has logged what it found before a host can ask
_QUIET_WAIT_MS = 20
_BUSY_STEP_US = 10_000
_MOST_LAG_US = 100_000
_CELL_STATE = ("health", "cycles")


class Session:
    """`outside` is the real computer: its files, its clock, the port and the host's orders."""

    def __init__(self, job: "dict[str, Any]", outside: "Any") -> None:
        self._job = job
        self._outside = outside
        self._scenario = scenario = job["scenario"]
        variants = {key: scenario[key] for key in ("trill_firmware", "gauge") if key in scenario}
        self._stick = Stick(job["profile"], scenario["seed"], outside.files, variants)
        self._director = Director(self._stick, scenario["stride_seconds"])
        self._stopping = False
        self._real_us = self._virtual_us = 0

    def run(self) -> None:
        """Return when the job is done, or when the stick is at its REPL."""
        self._restore(self._job["state"])
        if self._job["resume"] == "repl":
            self._stick.power_up()
            self._offer_repl()
            return
        for number, run in enumerate(self._scenario["run"]):
            self._director.play(run)
            self._report("played", runs=number + 1)
            self._obey()
            if self._stopping:
                break
        if self._job["serve"] and not self._stopping:
            self._serve()
        else:
            self._report("done")

    def _restore(self, state: "dict[str, Any]") -> None:
        stick, cell = self._stick, self._stick.world.cell
        stick.chip_id = unhexlify(state["chip_id"])
        if not self._job["resume"]:
            stick.write_json("/board.json", stick.profile)
            stick.write_json(_SETTINGS, _merged_settings(self._job["settings"]))
        cell.design_mah = _merged_settings({}).get("battery_size_mah", cell.design_mah)
        stick.halt(state["last_restart"])
        stick.rtc_memory = unhexlify(state["rtc_memory"])
        for key in _CELL_STATE:
            setattr(cell, key, state[key])
        for key, value in self._scenario["battery"].items():
            setattr(cell, key, value)

    def _report(self, event: str, **details: object) -> None:
        stick = self._stick
        state = {key: getattr(stick.world.cell, key) for key in _CELL_STATE}
        state["chip_id"] = hexlify(stick.chip_id).decode()
        state["last_restart"] = "enable_pin" if stick.running else stick.last_restart
        state["rtc_memory"] = hexlify(stick.rtc_memory).decode()
        counts = {
            "passes": stick.passes,
            "bus_bytes": stick.bus.byte_count,
            "erases": stick.files.erases(),
            "packets": stick.network.sent,
        }
        self._outside.report(dict(details, event=event, state=state, counts=counts))

    def _serve(self) -> None:
        stick, director = self._stick, self._director
        last_boot = self._scenario["serve"]
        if self._job["osc"]:
            self._aim_osc(self._job["osc"])
        resumed = self._job["resume"] == "boot"
        quiet = {key: last_boot[key] for key in ("repaired", "battery_percent") if key in last_boot}
        at_power_on = [part for part in last_boot["gestures"] if part["kind"] == "hold"]
        director.begin(dict(quiet, activity="idle", gestures=at_power_on))
        director.at(stick.world.now_us + (0 if resumed else _SETTLE_US), self._go_live)
        while not self._stopping:
            try:
                restarted = director.boot(self._outside.has_repl)
            except ImportError:
                if not resumed:
                    raise
                restarted = None  # the flash has no firmware, or only part of one
            if not restarted and self._outside.has_repl:
                self._offer_repl()
                return
            stick.halt("reset")
        self._report("done")

    def _aim_osc(self, target: "list[Any]") -> None:
        """Point the last boot at the target. Its packets go nowhere else, whatever it is told."""
        stick = self._stick
        cause = stick.last_restart
        stick.power_up()
        settings = _merged_settings({"osc_targets": [target]})
        settings["wifi_ssid"] = settings.get("wifi_ssid") or "virtual"
        stick.write_json(_SETTINGS, settings)
        stick.halt(cause)

    def _go_live(self) -> None:
        stick, director, last_boot = self._stick, self._director, self._scenario["serve"]
        director.striding = False
        director.set_activity(last_boot["activity"])
        for fault in last_boot["faults"]:
            director.add_fault(fault)
        for gesture in last_boot["gestures"]:
            if gesture["kind"] != "hold":
                director.add_gesture(gesture, last_boot.get("repeat_seconds", 0))
        if self._job["osc"]:
            stick.network.relay = self._relay
        self._real_us, self._virtual_us = self._outside.now_us(), stick.world.now_us
        stick.each_pass.insert(0, self._keep_real_time)
        self._report("serving")

    def _relay(self, packet: bytes, address: tuple[str, int]) -> None:
        if list(address) == self._job["osc"]:
            self._outside.send_udp(packet, address)

    def _keep_real_time(self) -> None:
        stick, outside, world = self._stick, self._outside, self._stick.world
        reply = stick.console.drain()
        if reply:
            outside.write(reply)
        if self._job["osc"]:
            outside.sleep_us(max(0, self._ahead_us()))
        elif reply or stick.console.incoming:
            # With nobody listening in real time, a sync may as well run at the computer's speed.
            world.now_us += _BUSY_STEP_US
            self._real_us, self._virtual_us = outside.now_us(), world.now_us
        else:
            outside.wait_for_input(_QUIET_WAIT_MS)
        # Short lags are made up by passes that do not wait; a long one is stepped over.
        lag_us = -self._ahead_us()
        if lag_us > (_MOST_LAG_US if self._job["osc"] else 0):
            world.now_us += lag_us
        stick.console.feed(outside.read())
        self._obey()
        if self._stopping:
            stick.restart("sleep")

    def _ahead_us(self) -> int:
        real_us: int = self._outside.now_us() - self._real_us
        return self._stick.world.now_us - self._virtual_us - real_us

    def _obey(self) -> None:
        order = self._outside.order()
        if order is None:
            return
        if order["do"] == "stop":
            self._stopping = True
        elif order["do"] == "fault":
            self._director.add_fault(order["fault"])
        elif order["do"] == "gesture":
            self._director.add_gesture(order["gesture"])
        else:
            self._director.set_activity(order["activity"])

    def _offer_repl(self) -> None:
        """A restart from the REPL needs a new interpreter, which the host starts when told."""
        stick = self._stick
        self._outside.write(stick.console.drain())
        stick.each_pass.clear()
        stick.watchdog_us = 0
        stick.at_restart.append(lambda: self._report("restarted"))
        stick.at_restart.append(self._outside.wait_for_the_end)
        self._report("repl", unread=hexlify(stick.console.incoming).decode())


def _merged_settings(changes: "dict[str, Any]") -> "dict[str, Any]":
    """A stick that is played again keeps what has been set on it since."""
    try:
        with open(_SETTINGS, "rb") as file:
            document = dict(json.loads(file.read()))
    except (OSError, ValueError, TypeError):
        document = {}
    document.update(changes)
    return document
