"""What the touch boards' models share: power, booting, and the faults of boards and strips."""

from ..world import World
from .chip import Chip, no_answer


class TouchBoard(Chip):
    """One board of a chain, fed through a regulator if the profile has a power pin."""

    role = "capsense"
    absent_with = ("capsense_absent",)
    channels = 0
    boot_us = 0

    def __init__(self, world: World, unit: int, power_pin: "int | None") -> None:
        self.unit = unit
        self._first = unit * self.channels
        self._power_pin = power_pin
        self._powered_us = -1
        self._frozen_levels: "list[int] | None" = None
        super().__init__(world)

    def acknowledge(self) -> None:
        world = self.world
        if self._power_pin is not None and "touch_power_unwired" not in world.fault_kinds:
            if not world.pins.get(self._power_pin):
                raise no_answer()
            if world.pin_changed_us[self._power_pin] != self._powered_us:
                self.power_on()
                self._powered_us = self.reset_us = world.pin_changed_us[self._power_pin]
        if world.now_us - self.reset_us < self.boot_us:
            raise no_answer()
        if world.faults:
            reset_us = self.reset_us
            super().acknowledge()
            self.reset_us = reset_us  # a silent reset is one that no transfer saw

    def levels(self, full_scale: int, threshold: int = 0) -> list[int]:
        """Each channel's rise over its baseline. A frozen board repeats its first such frame."""
        touch = self.world.touch[self._first : self._first + self.channels]
        if not self.world.faults:
            self._frozen_levels = None
            return self._scale(touch, full_scale, threshold)
        for fault in self.world.faults:
            if fault.kind in ("touch_stuck", "touch_dead"):
                for channel in fault.channels:
                    if 0 <= channel - self._first < len(touch):
                        touch[channel - self._first] = 0.9 if fault.kind == "touch_stuck" else 0
        levels = self._scale(touch, full_scale, threshold)
        if self.has("range"):
            return [0x5000 + (self.noise() >> 12) for _ in levels]
        self._frozen_levels = (self._frozen_levels or levels) if self.has("frozen") else None
        return self._frozen_levels or levels

    def _scale(self, touch: list[float], full_scale: int, threshold: int) -> list[int]:
        levels = [0] * self.channels
        if any(touch):
            noise = self.noise()
            for channel, share in enumerate(touch):
                if share:
                    level = min(full_scale, int(share * full_scale) + (noise + channel & 3))
                    levels[channel] = level if level >= threshold else 0
        return levels
