"""What each GPIO is wired to: the button, the FSR's divider, the battery and the I2C lines."""

from .bus import Bus
from .hints import Any
from .player import FSR_REST, FSR_SPAN
from .world import World

FULL_SCALE = 4095

_FSR_DRIFT = 900
_DRIFT_US = 60_000_000


class Wiring:
    """Levels and voltages at the pins of one board profile."""

    def __init__(self, profile: "dict[str, Any]", world: World, bus: Bus) -> None:
        self._world = world
        self._bus = bus
        self._button = profile["button"]["pin"]
        self._fsr = profile["fsr"]["pin"]
        self._battery = profile["battery"]
        self._bouncing = False

    def level(self, gpio: int) -> int:
        """What the firmware reads. Every input has a pull-up."""
        if gpio == self._button:
            return 0 if self._button_closed() else 1
        if gpio == self._battery.get("charging_pin"):
            return 0 if self._world.cell.charging else 1
        if gpio == self._bus.wires()[0] and self._bus.held_low():
            return 0
        return self._world.pins.get(gpio, 1)

    def drive(self, gpio: int, level: "int | None") -> None:
        if gpio == self._bus.wires()[1] and level == 0 and self._world.pins.get(gpio) != 0:
            self._bus.clock_by_hand()
        self._world.drive(gpio, level)

    def share_of_range(self, gpio: int, range_volts: float) -> float:
        """What an ADC sees, from 0 to 1, with a few counts of noise."""
        world = self._world
        counts = 0.0
        if gpio == self._fsr:
            counts = self._fsr_counts()
        elif gpio == self._battery.get("pin"):
            counts = world.cell.volts / self._battery["divider"] / range_volts * FULL_SCALE
        return min(1.0, max(0.0, (counts + world.chance.between(-6, 6)) / FULL_SCALE))

    def _button_closed(self) -> bool:
        faults = self._world.fault_kinds
        if "button_chatter" in faults:
            self._bouncing = not self._bouncing
            return self._bouncing
        if "button_dead" in faults:
            return False
        return self._world.player.pressed or "button_stuck" in faults

    def _fsr_counts(self) -> float:
        world = self._world
        if "fsr_open" in world.fault_kinds:
            return 0
        if "fsr_short" in world.fault_kinds:
            return 2 * FULL_SCALE
        rest: float = FSR_REST
        drift = world.fault("fsr_drift")
        if drift:
            rest += _FSR_DRIFT * min(1, (world.now_us - drift.since_us) / _DRIFT_US)
        return rest + world.player.pressure * (FSR_REST + FSR_SPAN - rest)
