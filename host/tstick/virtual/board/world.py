"""The physical truth that simulated hardware measures: time, handling, battery and faults."""

from .calls import CALLS
from .cell import Cell
from .chance import Chance
from .player import GESTURES, Gesture, Player


class Fault:
    """An injected fault. `unit` is which chained touch board; `channels` count along the tube."""

    def __init__(self, kind: str, unit: int, channels: tuple[int, ...], since_us: int) -> None:
        self.kind = kind
        self.unit = unit
        self.channels = channels
        self.since_us = since_us
        self.call = ""  # for "call_fails": one of CALLS
        self.pin: "int | None" = None  # and the only GPIO on which it fails


class World:
    """Signals are exact, in the axes of `player`. A chip model adds its own noise and limits."""

    def __init__(self, touch_channels: int, seed: int = 0) -> None:
        self.now_us = 0  # never wraps, and runs on through resets
        self.chance = Chance(seed)
        self.cell = Cell()
        self.player = Player(touch_channels, self.chance)
        self.accel_g = self.player.accel_g
        self.gyro_dps = self.player.gyro_dps
        self.field_ut = self.player.field_ut
        self.touch = self.player.touch  # 0 to 1 for each channel; a finger gives 0.7
        self.temperature_c = 25.0
        self.pins: dict[int, int] = {}  # the level of each GPIO that the firmware drives
        self.pin_changed_us: dict[int, int] = {}
        self.faults: list[Fault] = []
        self.fault_kinds: set[str] = set()
        self._updated_us = 0

    def advance(self, elapsed_us: int) -> None:
        """Let time pass, and bring every signal up to date."""
        self.now_us += elapsed_us
        self.player.move_to(self.now_us)
        self.cell.advance(self.now_us - self._updated_us, self.fault_kinds)
        self._updated_us = self.now_us

    def drive(self, gpio: int, level: "int | None") -> None:
        """Drive a pin, or with None let it float."""
        if self.pins.get(gpio) != level:
            self.pin_changed_us[gpio] = self.now_us
            if level is None:
                del self.pins[gpio]
            else:
                self.pins[gpio] = level

    def perform(
        self,
        kind: str,
        seconds: "float | None" = None,
        amount: "float | None" = None,
        axis: "int | None" = None,
    ) -> Gesture:
        """Start a gesture now. A turn is about Z unless told; a jab or a shake is along X."""
        usual_seconds, usual_amount = GESTURES[kind]
        end_us = self.now_us + max(1, int((seconds or usual_seconds) * 1e6))
        if axis is None:
            axis = 2 if kind == "turn" else 0
        amount = usual_amount if amount is None else amount
        gesture = Gesture(kind, self.now_us, end_us, amount, axis)
        self.player.gestures.append(gesture)
        return gesture

    def start_fault(self, kind: str, unit: int = 0, channels: tuple[int, ...] = ()) -> Fault:
        """Inject a fault, which lasts until it is ended or taken."""
        fault = Fault(kind, unit, channels, self.now_us)
        self.faults.append(fault)
        self.fault_kinds.add(kind)
        return fault

    def end_fault(self, fault: Fault) -> None:
        """Remove a fault, if it is still there."""
        self.faults = [other for other in self.faults if other is not fault]
        self.fault_kinds = {other.kind for other in self.faults}

    def fault(self, kind: str, unit: int = 0) -> "Fault | None":
        """The active fault of this kind on this unit."""
        for fault in self.faults:
            if fault.kind == kind and fault.unit == unit:
                return fault
        return None

    def enter(self, call: str, gpio: "int | None" = None) -> None:
        """The firmware makes one of CALLS. Raises if that is to fail."""
        for fault in self.faults:
            if fault.call == call and fault.pin in (None, gpio):
                kind, arguments = CALLS[call]
                raise kind(*arguments)

    def take(self, kind: str, unit: int = 0) -> bool:
        """End a fault that happens once, such as a chip's reset, and say whether there was one."""
        fault = self.fault(kind, unit)
        if fault:
            self.end_fault(fault)
        return fault is not None
