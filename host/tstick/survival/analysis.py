"""Everything that is asked of one life table, as a whole and by group."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from tstick.domain.lives import Life
from tstick.errors import TStickError
from tstick.survival.demonstration import Demonstration, plan_demonstration
from tstick.survival.fitting import fit_lives
from tstick.survival.goodness import fit_test
from tstick.survival.groups import CommonShape, common_shape, log_rank
from tstick.survival.kaplan_meier import survival_curve
from tstick.survival.life_models import (
    MODEL_TITLES,
    ChiSquareTest,
    LifeModel,
    LifeStudy,
    ModelName,
    SurvivalCurve,
)
from tstick.survival.life_table import ages_of, arrays_of
from tstick.survival.recurrence import Recurrence, mean_cumulative
from tstick.survival.stated_shape import StatedShape, bounds_at_shape
from tstick.survival.uncertainty import LEVEL, Estimate, check_confidence

MOST_GROUPS = 50
SHAPES = (0.05, 100.0)


@dataclass(frozen=True)
class Questions:
    """Each is the option of its name. Ages are in the unit of the lives."""

    at: Sequence[float] = ()
    b_life: Sequence[float] = (10.0,)
    """Percentages."""
    confidence: float = LEVEL
    model: ModelName | None = None
    shape: float | None = None
    target: float | None = None
    """A reliability to demonstrate at the age `at`."""
    parts: int | None = None
    test_length: float | None = None

    def __post_init__(self) -> None:
        check_confidence(self.confidence)
        if not all(0 <= age < math.inf for age in self.at):
            raise TStickError("An age is a number of 0 or more. Check --at.")
        if not all(0 < percent < 100 for percent in self.b_life):
            raise TStickError("A B-life is a percentage between 0 and 100, as in --b-life 10.")
        if self.shape is not None and not SHAPES[0] <= self.shape <= SHAPES[1]:
            raise TStickError(f"Give a --shape from {SHAPES[0]:g} to {SHAPES[1]:g}.")
        if self.model and self.model not in MODEL_TITLES:
            raise TStickError(f"{self.model!r} is not a model. Use: {', '.join(MODEL_TITLES)}.")
        if self.target is not None and len(self.at) != 1:
            raise TStickError("--target needs one age at which it holds. Give --at once.")
        if self.target is None and (self.parts or self.test_length):
            raise TStickError("--parts and --test-length plan a test. Give its --target and --at.")

    def demonstration(self) -> Demonstration | None:
        if self.target is None:
            return None
        return plan_demonstration(
            self.target,
            self.at[0],
            self.confidence,
            shape=self.shape,
            parts=self.parts,
            length=self.test_length,
        )


@dataclass(frozen=True)
class Analysis:
    """`model` answers the questions: the one asked for, or else the study's best.

    With `recurrence`, it is the Weibull, whose cumulative hazard is the power-law growth model.
    """

    study: LifeStudy
    model: LifeModel | None
    fit_test: ChiSquareTest | None
    """Of `model`."""
    observed: Mapping[float, Estimate]
    """The curve's reliability, or mean count of repairs, at each age up to the oldest seen."""
    stated_shape: StatedShape | None = None
    demonstrated: float | None = None
    """The reliability that the lives already show at the target's age, as a one-sided limit."""
    recurrence: Recurrence | None = None
    groups: Mapping[str, "Analysis"] = field(default_factory=dict)
    log_rank: ChiSquareTest | None = None
    common_shape: CommonShape | None = None


def analyse(lives: Sequence[Life], questions: Questions, *, recurrent: bool = False) -> Analysis:
    """With `recurrent`, each life must enter where the one before, of the same unit, ended."""
    confidence, wanted = questions.confidence, questions.model
    if recurrent and (wanted or questions.shape or questions.target):
        raise TStickError(
            "--model, --shape and --target are for lives, not for repairs. Leave them out, "
            "or leave out --recurrent."
        )
    study = fit_lives(lives, confidence, insist_on_limited=wanted == "limited_weibull")
    name = "weibull" if recurrent and study.constant_rate_test else wanted or study.best
    model = study.models.get(name) if name else None
    test = study.fit_test
    if name != study.best:
        test = fit_test(ages_of(lives), model) if model else None
    stated = None
    if questions.shape:
        table = arrays_of(lives)
        stated = bounds_at_shape(table, questions.shape, confidence, questions.b_life, questions.at)
    demonstrated = None
    if questions.target and stated:
        demonstrated = stated.reliabilities[questions.at[0]].at_least
    elif questions.target:
        one_sided = _on_curve(survival_curve(lives, 2 * confidence - 1), questions.at[0])
        demonstrated = one_sided.low if one_sided else 0.0
    observed = {age: seen for age in questions.at if (seen := _on_curve(study.curve, age))}
    recurrence = mean_cumulative(lives, confidence) if recurrent else None
    if recurrence:
        observed = {age: recurrence.at(age) for age in observed}
    return Analysis(study, model, test, observed, stated, demonstrated, recurrence)


def with_groups(
    whole: Analysis, lives: Sequence[Life], names: Sequence[str], questions: Questions
) -> Analysis:
    """`names` gives each life's group."""
    groups = grouped(lives, names)
    if len(groups) > MOST_GROUPS:
        raise TStickError(
            f"That makes {len(groups):,} groups, and the limit is {MOST_GROUPS}. "
            "Give --by a column with fewer values."
        )
    recurrent = whole.recurrence is not None
    each = {name: analyse(some, questions, recurrent=recurrent) for name, some in groups.items()}
    tables = {name: arrays_of(some) for name, some in groups.items()}
    studies = {name: analysis.study for name, analysis in each.items()}
    return replace(
        whole,
        groups=each,
        log_rank=log_rank(list(tables.values())),
        common_shape=common_shape(tables, studies, questions.confidence),
    )


def grouped(lives: Sequence[Life], names: Sequence[str]) -> dict[str, list[Life]]:
    """In order of number, where the names are numbers, and otherwise of name."""
    groups: dict[str, list[Life]] = {name: [] for name in sorted(set(names), key=_in_order)}
    for life, name in zip(lives, names, strict=True):
        groups[name].append(life)
    return groups


def _in_order(name: str) -> tuple[float, str]:
    try:
        return float(name), name
    except ValueError:
        return math.inf, name


def _on_curve(curve: SurvivalCurve, age: float) -> Estimate | None:
    if age > curve.hours[-1]:
        return None
    step = bisect_right(curve.hours, age) - 1
    return Estimate(curve.survival[step], curve.low[step], curve.high[step])
