"""What a benchmark reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """A measured count or ratio, with its target if it has one."""

    name: str
    value: float
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None

    @property
    def missed(self):
        too_high = self.at_most is not None and self.value > self.at_most
        return too_high or (self.at_least is not None and self.value < self.at_least)

    def __str__(self):
        limits = (("at most", self.at_most), ("at least", self.at_least))
        target = ", ".join(f"{word} {limit:,.10g}" for word, limit in limits if limit is not None)
        verdict = f"  ({target}: {'MISSED' if self.missed else 'met'})" if target else ""
        value = f"{self.value:,.0f}" if abs(self.value) >= 1000 else f"{self.value:.3g}"
        return f"{self.name}: {value} {self.unit}".rstrip() + verdict
