"""What a fleet report holds."""

from dataclasses import dataclass

from tstick.domain.handbook import ComponentTable
from tstick.domain.history import History
from tstick.domain.numbers import counted, number, percent
from tstick.estimate.results import FleetEstimate


@dataclass(frozen=True)
class Report:
    """What happened, what was predicted, and the estimate that joins the two."""

    history: History
    table: ComponentTable
    estimate: FleetEstimate

    @property
    def evidence(self) -> str:
        """What the figures rest on, as a sentence."""
        sticks, imported = self.history.instruments, self.history.imported_lives
        sources = []
        if hours := sum(stick.use_hours for stick in sticks):
            played = counted(sum(stick.use_hours > 0 for stick in sticks), "instrument")
            stated = {
                "from a diary": sum(stick.diary_hours for stick in sticks),
                "guessed": sum(stick.guessed_hours for stick in sticks),
            }
            paper = ", ".join(f"{number(some, 3)} {how}" for how, some in stated.items() if some)
            sources.append(f"{number(hours, 3)} use hours{f' ({paper})' * bool(paper)} on {played}")
        if imported:
            lives = sum(life.count for life in imported)
            sources.append(f"{lives:,} imported {'life' if lives == 1 else 'lives'}")
        if not sources:
            return "No use has been logged yet."
        return f"From {' and '.join(sources)}, with {counted(self.estimate.failures, 'failure')}."

    @property
    def cautions(self) -> list[str]:
        """What a reader must know before any figure."""
        cautions = []
        if self.history.simulated:
            cautions.append("Simulated data: virtual sticks say nothing about real instruments.")
        if self.estimate.is_prediction:
            cautions.append(
                "Prediction only: with no field data, every figure is the component table's."
            )
        unwatched = sum(
            one.pir_share
            for one in self.estimate.components.values()
            if not (one.failures or one.exposure_hours)
        )
        if self.estimate.failures and unwatched > 0.5:
            cautions.append(
                f"Mostly extrapolated: {percent(unwatched)} of the PIR comes from components with "
                "no field data, whose rates follow the ones that have some."
            )
        if self.estimate.bound:
            cautions.append(
                "Too few field data for a figure: the PIR is at most "
                f"{percent(self.estimate.figures.pir.high)}."
                + " The values below still rest on the component table, and tables tend to flatter."
                * (not self.estimate.failures)
            )
        cautions += self.estimate.misfits
        if (level := self.estimate.intensity.level) != 1:
            cautions.append(
                f"What-if: the figures are for playing {level:g} times as hard as usual."
            )
        return cautions

    @property
    def gaps(self) -> tuple[str, ...]:
        return (*self.history.gaps, *self.estimate.gaps)
