"""From a life table's file to all that `tstick fit` says of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from tstick.errors import TStickError
from tstick.files.keywords import known_component
from tstick.files.life_tables import LifeReading, read_lives
from tstick.files.table_options import DETECT, TableOptions
from tstick.survival.analysis import Analysis, Questions, analyse, grouped, with_groups
from tstick.survival.demonstration import Demonstration
from tstick.survival.groups import log_rank
from tstick.survival.life_table import arrays_of


@dataclass(frozen=True)
class FitReport:
    """Every age is in `reading.unit`."""

    source: str
    reading: LifeReading
    questions: Questions
    analysis: Analysis
    by: str | None
    """The column of the groups, if there are any."""
    demonstration: Demonstration | None
    notes: tuple[str, ...]
    """On the table as a whole. Each study has its own too."""


def load_fit(
    path: Path | str,
    questions: Questions | None = None,
    *,
    by: str | None = None,
    component: str | None = None,
    table_options: TableOptions = DETECT,
) -> FitReport:
    """What `tstick fit` shows. Generations that differ are fitted apart even without `by`."""
    path, questions = Path(path), questions or Questions()
    demonstration = questions.demonstration()
    reading = read_lives(path, table_options, by)
    if component is not None:
        reading = _only(component, reading, path)
    lives, names = reading.lives, reading.groups
    analysis = analyse(lives, questions, recurrent=table_options.lives.recurrent)
    notes = list(_notes(reading, by))
    generations = [life.generation or "not given" for life in lives]
    if not by and len(set(generations) - {"not given"}) > 1:
        test = log_rank([arrays_of(some) for some in grouped(lives, generations).values()])
        if test and test.rejected:
            by, names = "generation", tuple(generations)
            notes.append(
                "The generations differ, so the pooled fit describes neither. Each is fitted apart."
            )
        else:
            notes.append(
                "The fit pools generations, which the data do not tell apart. "
                "Give --by generation to see each."
            )
    if by:
        analysis = with_groups(analysis, lives, names, questions)
    analysis = _in_unit(analysis, reading.unit)
    return FitReport(path.name, reading, questions, analysis, by, demonstration, tuple(notes))


def _only(component: str, reading: LifeReading, path: Path) -> LifeReading:
    wanted = known_component(component) or component.strip().lower()
    kept = [(life.component or "").lower() == wanted for life in reading.lives]
    if not any(kept):
        names = sorted({life.component for life in reading.lives if life.component})
        cure = f"Use one of: {', '.join(names)}." if names else "It names none: drop --component."
        raise TStickError(f"{path} has no row for the component {component!r}. {cure}")
    return replace(
        reading,
        lives=tuple(life for life, keep in zip(reading.lives, kept, strict=True) if keep),
        groups=tuple(name for name, keep in zip(reading.groups, kept, strict=False) if keep),
        sentences=(*reading.sentences, f"Only the rows of {wanted} are used."),
    )


def _notes(reading: LifeReading, by: str | None) -> Iterator[str]:
    names = {life.component for life in reading.lives if life.component}
    if len(names) > 1 and (by or "").lower() != "component":
        yield (
            f"The fit pools {len(names)} components. Choose one with --component, or give "
            "--by component."
        )
    if any(life.simulated for life in reading.lives):
        yield "Some of these lives are simulated."


def _in_unit(analysis: Analysis, unit: str) -> Analysis:
    groups = {name: _in_unit(one, unit) for name, one in analysis.groups.items()}
    return replace(analysis, study=replace(analysis.study, unit=unit), groups=groups)
