"""The component table: what is predicted of each component before any field data."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Prediction:
    """One row of a component table. A row with no generation holds for every generation."""

    component: str
    failures_per_million_hours: float
    repair_hours: float
    repair_cost: float
    generation: str | None = None
    rate_source: str = ""
    repair_source: str = ""

    @property
    def rate_per_hour(self) -> float:
        return self.failures_per_million_hours / 1e6


@dataclass(frozen=True)
class ComponentTable:
    """The components that stand in series. It may list fewer than nine. `source` names the file."""

    rows: tuple[Prediction, ...]
    source: str = ""
    currency: str = ""
    """Of every `repair_cost`. Empty if the table does not say."""

    def covers(self, generation: str) -> bool:
        return any(row.generation in (None, generation) for row in self.rows)

    def for_generation(self, generation: str) -> dict[str, Prediction]:
        """A generation's rows by component. One that the table lacks borrows the first it has."""
        wanted = generation if self.covers(generation) else self.rows[0].generation
        general = {row.component: row for row in self.rows if row.generation is None}
        return general | {row.component: row for row in self.rows if row.generation == wanted}
