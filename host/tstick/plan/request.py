"""Make a season from a season file, the command's flags, and what the store knows."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from tstick.domain.components import component_named
from tstick.domain.history import History
from tstick.errors import TStickError
from tstick.estimate.performances import measure_performances
from tstick.files.documents import read_toml, validate
from tstick.history.lookup import find_instrument
from tstick.models.reader.expressions import unknown
from tstick.plan.season import HOURS_A_MONTH, JOBS, Artist, Job, Season, Stock, Technician

MAX_STICKS = 200
MAX_PERFORMANCES = 2000
MAX_PARTS = 200


def _component(text: str) -> str:
    try:
        return component_named(text)
    except TStickError as error:
        raise ValueError(str(error)) from None


def _word(text: str) -> str:
    return "_".join(text.lower().replace("-", " ").split())


def _no_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("give a number, not true or false")
    return value


_Real = Annotated[float, BeforeValidator(_no_truth_value)]
_Whole = Annotated[int, BeforeValidator(_no_truth_value)]
Component = Annotated[str, AfterValidator(_component)]
Word = Annotated[str, AfterValidator(_word)]
Amount = Annotated[_Real, Field(ge=0, le=1e6)]
Positive = Annotated[_Real, Field(gt=0, le=1e6)]
Count = Annotated[_Whole, Field(ge=0, le=MAX_STICKS)]


class _Table(BaseModel):
    """Every key is optional. The defaults are those of `season.py`."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)


class _ArtistTable(_Table):
    upkeep_hours: Amount | None = None
    actions: tuple[Word, ...] | None = None
    tools: tuple[Word, ...] | None = None
    check_days: Amount | None = None
    check_minutes: Amount | None = None


class _TechnicianTable(_Table):
    hours_per_month: Amount | None = None
    turnaround_days: Amount | None = None
    cost_per_hour: Amount | None = None


class _SparesTable(_Table):
    hot_sticks: Count | None = None
    cold_sticks: Count | None = None
    parts: dict[Component, Annotated[_Whole, Field(ge=0, le=MAX_PARTS)]] | None = None
    lead_days: Amount | None = None


class _JobTable(_Table):
    action: Word
    tools: tuple[Word, ...] = ()


class _SeasonFile(_Table):
    instruments: Annotated[Count, Field(ge=1)] | None = None
    needed: Annotated[Count, Field(ge=1)] | None = None
    sticks: tuple[str, ...] | None = None
    months: Positive | None = None
    performance_hours: Positive | None = None
    performances_per_month: Positive | None = None
    practice_hours: Amount | None = None
    intensity: Annotated[_Real, Field(ge=0.01, le=100)] | None = None
    target_availability: Annotated[_Real, Field(gt=0, lt=1)] | None = None
    artist: _ArtistTable | None = None
    technician: _TechnicianTable | None = None
    spares: _SparesTable | None = None
    replace_at_hours: dict[Component, Positive] | None = None
    jobs: dict[Component, _JobTable] | None = None


def make_season(history: History, path: Path | None = None, **flags: Any) -> Season:
    """A flag has the name of a key in the file, and overrides it unless it is None.

    A table's flags come as a dict: `technician={"turnaround_days": 2}`.
    """
    given = read_toml(path, _SeasonFile).model_dump(exclude_none=True) if path else {}
    given = _overridden(given, flags)
    try:
        return _checked(_season(history, given))
    except TStickError as error:
        raise TStickError(f"{path}: {error}" if path else str(error)) from None


def checked_keys(keys: Mapping[str, object]) -> dict[str, Any]:
    """Flags for `make_season` that no command has checked, held to the rules of a season file."""
    return validate(dict(keys), _SeasonFile, "The season").model_dump(exclude_none=True)


def fitting_frequency(wanted: float, playing_hours: float) -> float:
    """Performances a month, lowered if need be so that playing takes at most half the time."""
    return min(wanted, HOURS_A_MONTH / (2 * playing_hours))


def _overridden(given: Mapping[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(given)
    for key, value in flags.items():
        if isinstance(value, dict):
            merged[key] = _overridden(given.get(key, {}), value)
        elif value is not None:
            merged[key] = value
    return merged


def _season(history: History, given: dict[str, Any]) -> Season:
    names = (find_instrument(history, label).name for label in given.pop("sticks", ()))
    sticks, spares = tuple(dict.fromkeys(names)), Stock(**given.pop("spares", {}))
    at_hand = len(sticks) or sum(not one.retired for one in history.instruments)
    if sticks:
        at_hand -= spares.hot_sticks + spares.cold_sticks
    instruments = given.pop("instruments", max(at_hand, given.get("needed", 1)))
    logged = measure_performances(history, given.pop("performance_hours", None))
    usual = fitting_frequency(logged.per_month, logged.hours + given.get("practice_hours", 0))
    jobs = {name: Job(**job) for name, job in given.pop("jobs", {}).items()}
    season = Season(
        instruments=instruments,
        needed=given.pop("needed", instruments),
        performance_hours=logged.hours,
        performances_per_month=given.pop("performances_per_month", usual),
        sticks=sticks,
        artist=Artist(**given.pop("artist", {})),
        technician=Technician(**given.pop("technician", {})),
        spares=spares,
        jobs={**JOBS, **jobs},
    )
    return replace(season, **given)


def _checked(season: Season) -> Season:
    if season.needed > season.instruments:
        raise TStickError(
            f"The piece needs {season.needed} sticks, and only {season.instruments} are played. "
            "Raise `instruments` or lower `needed`."
        )
    if season.owned > MAX_STICKS:
        raise TStickError(f"A plan takes up to {MAX_STICKS} sticks, not {season.owned:,}.")
    if len(season.sticks) > season.owned:
        raise TStickError(
            f"`sticks` names {len(season.sticks)}, and the season has places for {season.owned}. "
            "Raise `instruments`, or add spare sticks."
        )
    if season.months * season.performances_per_month > MAX_PERFORMANCES:
        raise TStickError(
            f"A plan takes up to {MAX_PERFORMANCES:,} performances, and this season has "
            f"{season.months * season.performances_per_month:,.0f}. Plan for fewer months."
        )
    playing = season.performance_hours + season.practice_hours
    if playing > season.gap_hours:
        raise TStickError(
            f"{season.performances_per_month:g} performances a month leave {season.gap_hours:.3g} "
            f"hours for each, and each takes {playing:g} with its practice. Lower one of them."
        )
    if not 1e-6 <= season.gap_hours <= 1e9:
        raise TStickError("The performances are too rare or too frequent to plan for. Check them.")
    actions = sorted({job.action for job in (*JOBS.values(), *season.jobs.values())})
    tools = sorted({tool for job in (*JOBS.values(), *season.jobs.values()) for tool in job.tools})
    for mine, known, what in (
        (season.artist.actions, actions, "an action"),
        (season.artist.tools, tools, "a tool"),
    ):
        if strange := [word for word in mine if word not in known]:
            raise unknown(strange[0], f"{what} that any repair calls for", known)
    return season
