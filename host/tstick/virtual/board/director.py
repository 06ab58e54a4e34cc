"""Plays a scenario's runs: gives each cue on time, and strides through the quiet between."""

from .stick import Stick
from .world import Fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Part = dict[str, Any]  # a table of the scenario file, already checked

_SECOND = 1_000_000
_MINUTE = 60 * _SECOND
_BOOT_STEP_US = 50_000
_FINE_STEP_US = 20_000
_TRUE_STEP_US = 5_000
_HELD_STEP_US = 1_370_000  # out of step with the brushing finger
_HELD_US = 15 * _MINUTE
_OFF_US = 10 * _SECOND
_ENDING_US = 2 * _MINUTE  # the firmware has this long to finish an ending that it has begun
_UNPLUGGED_US = 10 * _MINUTE  # power is lost from the battery, not from the charger
_BUTTON_FAULTS = {"button_stuck", "button_dead", "button_chatter"}
_SEEN_PASS_BY_PASS = ("button_chatter", "fsr_open", "fsr_short")
_SEEN_IN_PLAYING = {"touch_stuck", "touch_dead", "button_stuck"}  # which long strides would hide


class FirmwareStopped(Exception):
    """`main.py` returned in the middle of a run."""


class Director:
    """Takes a turn between any two passes of the firmware's loop."""

    def __init__(self, stick: Stick, stride_seconds: float = 5) -> None:
        self.striding = True
        self._stick = stick
        self._world = stick.world
        self._stride_us = int(stride_seconds * _SECOND)
        self._cues: list[tuple[int, bool, Callable[[], object]]] = []
        self._turn_us = 0
        self._fine_step_us = _FINE_STEP_US
        self._fine_until_us = 0
        self._edge_us = 0  # the last boot, or the last start or end of a fault
        self._ending = ""
        self._flat_us = self._on_battery_us = 0
        stick.each_pass.append(self._take_turn)

    def play(self, run: "Part") -> str:
        """Play one run to its ending, through any restarts on the way. Returns the last cause."""
        end_us = self._world.now_us + _OFF_US + int(run["minutes"] * _MINUTE)
        ends = run.get("ends", "sleep")
        if ends == "switch_off" and not self._stick.profile["power_switch"]:
            ends = "sleep"  # the only way to switch such a board off
        self.begin(run)
        self._plan_ending(ends, end_us)
        while True:
            cause = self.boot()
            if cause is None:
                raise FirmwareStopped("main.py returned, and left the stick at the REPL")
            if cause == "sleep" or (self._ending and ends != "sleep"):
                return cause

    def begin(self, run: "Part") -> None:
        """Set the stage for a run, or for the last boot, and queue its faults and gestures."""
        world, cell = self._world, self._world.cell
        world.player.activity = "idle"
        world.player.gestures.clear()
        cell.plugged_in = True
        world.advance(_OFF_US)
        self._cues = [cue for cue in self._cues if cue[1]]
        self._give_due_cues()
        self._ending = ""
        self._flat_us = self._on_battery_us = 0
        for fault in world.faults:
            if fault.kind in run.get("repaired", ()):
                world.end_fault(fault)
        if "battery" in run.get("repaired", ()):
            cell.health, cell.cycles = 1.0, 0.0

        activity = run.get("activity", "play")
        cell.charge = run.get("battery_percent", 30 if activity == "charge" else 95) / 100
        cell.plugged_in = activity == "charge"
        # Nobody has a hand on the strips while the touch board takes its baseline.
        self._after(2 * _SECOND, lambda: self.set_activity(activity))
        self._after(world.chance.between(20, 300) * _SECOND, self._flourish)
        self._after(_MINUTE, self._mind_battery)
        if "tick_wrap_at_minute" in run:
            self._stick.tick_wrap_after_us = int(run["tick_wrap_at_minute"] * _MINUTE)
        for fault in run.get("faults", ()):
            self.add_fault(fault)
        for gesture in run.get("gestures", ()):
            self.add_gesture(gesture, run.get("repeat_seconds", 0))
        self._give_due_cues()

    def boot(self, has_repl: bool = False) -> "str | None":
        """Boot once, stepping finely while the drivers start."""
        self._edge_us = self._turn_us = self._world.now_us
        self._look_closely(3 * _SECOND, _BOOT_STEP_US)
        return self._stick.boot(has_repl)

    def at(self, when_us: int, action: "Callable[[], object]", lasting: bool = False) -> None:
        """Queue a cue. One that is not `lasting` is dropped when the run ends."""
        index = len(self._cues)
        while index and self._cues[index - 1][0] > when_us:
            index -= 1
        self._cues.insert(index, (when_us, lasting, action))

    def set_activity(self, activity: str) -> None:
        """Change what the player is doing."""
        self._world.player.activity = activity
        if activity == "charge":
            self._world.cell.plugged_in = True

    def add_fault(self, part: "Part") -> None:
        """Queue a fault, counting its time from now."""
        start_us = self._world.now_us + _delay_us(part)
        if _delay_us(part) >= 5 * _SECOND:  # so that the flight recorder has what led up to it
            self.at(start_us - 5 * _SECOND, lambda: self._look_closely(4 * _SECOND, 100_000))
        self.at(start_us - _SECOND, lambda: self._look_closely(_SECOND, _step_for(part["kind"])))
        self.at(start_us, lambda: self._start_fault(part), lasting=True)

    def add_gesture(self, part: "Part", repeat_seconds: float = 0) -> None:
        """Queue a gesture, counting its time from now."""

        def perform() -> None:
            gesture = self._world.perform(
                part["kind"],
                part.get("seconds"),
                part.get("amount"),
                "xyz".index(part["axis"]) if "axis" in part else None,
            )
            self._look_closely(min(gesture.end_us - gesture.start_us, 5 * _SECOND) + _SECOND // 2)
            if repeat_seconds:
                self._after(int(repeat_seconds * _SECOND), perform)

        self._after(_delay_us(part), perform)

    def _take_turn(self) -> None:
        world = self._world
        if self.striding:
            if world.now_us < self._fine_until_us:
                step_us = self._fine_step_us
            else:
                step_us = (world.now_us - self._edge_us) // 3
                if 3 * step_us < _HELD_US and world.fault_kinds & _SEEN_IN_PLAYING:
                    step_us = min(step_us, _HELD_STEP_US)
            next_us = self._turn_us + min(step_us, self._stride_us)
            if self._cues:
                next_us = min(next_us, self._cues[0][0])
            world.now_us = max(world.now_us, next_us)
        self._turn_us = world.now_us
        self._give_due_cues()

    def _give_due_cues(self) -> None:
        while self._cues and self._cues[0][0] <= self._world.now_us:
            self._cues.pop(0)[2]()

    def _after(self, delay_us: int, action: "Callable[[], object]") -> None:
        self.at(self._world.now_us + delay_us, action)

    def _look_closely(self, duration_us: int, step_us: int = _FINE_STEP_US) -> None:
        if self._world.now_us < self._fine_until_us:
            step_us = min(step_us, self._fine_step_us)
        self._fine_step_us = step_us
        self._fine_until_us = max(self._fine_until_us, self._world.now_us + duration_us)

    def _start_fault(self, part: "Part") -> None:
        kind = part["kind"]
        fault = self._world.start_fault(kind, part.get("unit", 0), tuple(part.get("channels", ())))
        fault.call, fault.pin = part.get("call", ""), part.get("pin")
        self._mark_edge(_step_for(kind))
        if "seconds" in part:
            end_us = self._world.now_us + int(part["seconds"] * _SECOND)
            self.at(end_us, lambda: self._end_fault(fault), lasting=True)
        if kind == "shake_dropouts":
            for episode in range(3):
                self._after(episode * 20 * _SECOND, self._shake_loose)

    def _end_fault(self, fault: Fault) -> None:
        self._world.end_fault(fault)
        self._mark_edge(_FINE_STEP_US)

    def _mark_edge(self, step_us: int) -> None:
        self._edge_us = self._world.now_us
        self._look_closely(3 * _SECOND, step_us)

    def _shake_loose(self) -> None:
        """The makers' inventory has a stick that goes off for about 5 s on a hard shake."""
        loose = [fault for fault in self._world.faults if fault.kind == "shake_dropouts"]
        if loose:
            self.add_gesture({"kind": "shake", "amount": 6})
            dropout = {"kind": "capsense_absent", "unit": loose[0].unit, "seconds": 5}
            self._after(_SECOND, lambda: self._start_fault(dropout))

    def _flourish(self) -> None:
        """Now and then, show the firmware a quick gesture that a stride would step over."""
        chance = self._world.chance
        self._after(chance.between(5, 25) * _MINUTE, self._flourish)
        if self._ending or self._world.player.activity not in ("play", "shake"):
            return
        self.add_gesture({"kind": "press"})
        self.add_gesture({"kind": "jab", "amount": chance.uniform(4, 7)})
        self._shake_loose()

    def _mind_battery(self) -> None:
        """The player plugs in before the battery runs out, unless that is how the run ends."""
        self._after(_MINUTE, self._mind_battery)
        cell = self._world.cell
        if self._flat_us:
            needed = cell.share_used_in(self._flat_us - self._world.now_us)
            cell.plugged_in = needed > 0.95
            cell.charge = max(0.0, min(0.95, needed))
        elif self._world.player.activity != "charge":
            low = cell.charge < (0.95 if cell.plugged_in else 0.15)
            cell.plugged_in = low and not 0 < self._on_battery_us < self._world.now_us

    def _plan_ending(self, ends: str, end_us: int) -> None:
        world = self._world
        if ends == "flat_battery":
            self._flat_us = end_us
            world.cell.charge = min(0.95, world.cell.share_used_in(end_us - world.now_us))
        elif ends in ("power_loss", "brown_out"):
            self._on_battery_us = max(1, end_us - _UNPLUGGED_US)
        self.at(end_us - _SECOND // 2, lambda: self._look_closely(_SECOND // 2, _BOOT_STEP_US))
        self.at(end_us, lambda: self._end(ends))

    def _end(self, ends: str) -> None:
        world, restart = self._world, self._stick.restart
        self._ending = ends
        if ends == "sleep":
            if world.fault_kinds & _BUTTON_FAULTS:
                restart("sleep")
            world.player.gestures.clear()
            self.add_gesture({"kind": "double_tap", "at_second": 0.4})
            self._after(_SECOND, lambda: self.set_activity("idle"))
            self._after(_ENDING_US, lambda: restart("sleep"))
        elif ends in ("crash", "watchdog"):
            world.start_fault("crash" if ends == "crash" else "hang")
            self._after(_ENDING_US, lambda: restart("reset"))
        elif ends == "reset":
            restart("usb" if self._stick.profile["module"] == "esp32s3" else "enable_pin")
        else:
            restart("brown_out" if ends == "brown_out" else "power_loss")


def _step_for(fault: str) -> int:
    return _TRUE_STEP_US if fault in _SEEN_PASS_BY_PASS else _FINE_STEP_US


def _delay_us(part: "Part") -> int:
    return int(part.get("at_minute", 0) * _MINUTE + part.get("at_second", 0) * _SECOND)
