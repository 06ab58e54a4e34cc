"""A lithium-polymer cell. Every figure is an assumption, typical of its kind."""

DRAW_MA = 160.0
_CHARGER_MA = 450.0
_FADE_PER_CYCLE = 0.0004  # 80 % of the capacity is left after 500 cycles
_HEALTHY_OHMS = 0.15
_SAGGING_OHMS = 3.0
_WORN_HEALTH = 0.6
_BY_THE_CHARGER_C = 60.0
_RECHARGE_VOLTS = 0.15
_SAW_US = 730_000
_US_PER_HOUR = 3.6e9

# Share of a full charge, and the voltage at rest.
_CURVE = ((0.0, 3.05), (0.02, 3.4), (0.06, 3.6), (0.2, 3.72), (0.5, 3.83), (0.8, 4.0), (1.0, 4.2))


class Cell:
    """The true state of the battery, with its faults applied."""

    def __init__(self, design_mah: float = 2000.0) -> None:
        self.design_mah = design_mah
        self.health = 1.0  # capacity against design
        self.fade_per_cycle = _FADE_PER_CYCLE
        self.cycles = 0.0
        self.charge = 0.95  # share of `full_mah`
        self.plugged_in = False
        self.no_cell_volts: "float | None" = None  # a charger that holds steady with no cell
        self.gauge_error = 0.0  # the share of a full charge that the gauge shows when it is flat
        self.ohms = _HEALTHY_OHMS
        self.draw_ma = DRAW_MA
        self._age_us = 0
        # `advance` derives the rest.
        self.full_mah = design_mah
        self.present = True
        self.charging = False
        self.milliamps = 0.0  # negative while discharging
        self.volts = 0.0
        self.temperature_c = self.board_temperature_c = 25.0
        self.advance(0, set())

    def advance(self, elapsed_us: int, faults: set[str]) -> None:
        """Charge or discharge. A stick whose cell is missing or failed runs on USB power."""
        health = min(self.health, _WORN_HEALTH) if "battery_worn" in faults else self.health
        self.full_mah = self.design_mah * health
        self.temperature_c = 62.0 if "battery_hot" in faults else 27.0
        self.board_temperature_c = _BY_THE_CHARGER_C if self.charging else 30.0
        self._age_us += elapsed_us
        self.present = "battery_missing" not in faults
        if not self.present or "battery_failed" in faults:
            self.charging = False
            self.milliamps = 0.0
            self.volts = 2.1 if self.present else self._charger_volts()
            return

        self.charging = self.plugged_in and self.charge < 1
        if self.plugged_in:
            self.milliamps = _CHARGER_MA if self.charging else 0.0
        else:
            self.milliamps = -self.draw_ma
        change = self.milliamps * elapsed_us / _US_PER_HOUR / self.full_mah
        self.charge = min(1.0, max(0.0, self.charge + change))
        if change < 0:
            self.cycles -= change
            self.health = max(0.1, self.health + change * self.fade_per_cycle)
        ohms = _SAGGING_OHMS if "battery_sag" in faults else self.ohms
        self.volts = min(4.2, _resting_volts(self.charge) + self.milliamps * ohms / 1000)

    def _charger_volts(self) -> float:
        """With only its capacitor to fill, it stops at 4.2 V and starts again a little lower."""
        return self.no_cell_volts or 4.2 - _RECHARGE_VOLTS * (self._age_us % _SAW_US) / _SAW_US

    def gauged_charge(self) -> float:
        """The share of a full charge that a gauge shows. It takes a charger for a full cell."""
        return self.charge + self.gauge_error * (1 - self.charge) if self.present else 1.0

    def share_used_in(self, duration_us: int) -> float:
        """The share of a full charge that the stick uses in this time."""
        return DRAW_MA * duration_us / _US_PER_HOUR / self.full_mah


def _resting_volts(charge: float) -> float:
    index = len(_CURVE) - 2
    while charge < _CURVE[index][0]:
        index -= 1
    low, low_volts = _CURVE[index]
    high, high_volts = _CURVE[index + 1]
    return low_volts + (high_volts - low_volts) * (charge - low) / (high - low)
