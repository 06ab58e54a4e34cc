"""How long and how often the instruments are played, and how often that was interrupted."""

from statistics import median

from scipy.special import betaincinv

from tstick.domain.history import History, Instrument
from tstick.estimate.results import Origin, Performances
from tstick.survival.uncertainty import TAIL, Estimate

SHORTEST_HOURS = 0.25
"""A run with less use than this is a sound check, unless a failure cut it short."""
ASSUMED_HOURS = 2.0
ASSUMED_PER_MONTH = 4.0
DAYS_A_MONTH = 365.25 / 12

_LEAST_DAYS = 14
"""A shorter stretch of calendar says little about how often a stick is played."""


def measure_performances(
    history: History, hours: float | None = None, per_month: float | None = None
) -> Performances:
    """Length and frequency as given, or else from the logs, or else as assumed."""
    runs = [run for one in history.instruments for run in one.runs if run.use_hours > 0]
    lengths = [run.use_hours for run in runs if run.use_hours >= SHORTEST_HOURS]
    interrupted = sum(run.interrupted for run in runs)
    logged = sum(run.interrupted or run.use_hours >= SHORTEST_HOURS for run in runs)
    return Performances(
        *_first_known(hours, median(lengths) if lengths else None, ASSUMED_HOURS),
        *_first_known(per_month, _logged_per_month(history), ASSUMED_PER_MONTH),
        logged=logged,
        interrupted=interrupted,
        interrupted_share=_exact_share(interrupted, logged) if logged else None,
    )


def use_hours_per_day(instrument: Instrument) -> float | None:
    """The stick's own pace, where syncs have dated enough of its runs."""
    days, lengths = _dated(instrument)
    return sum(lengths) / days if days >= _LEAST_DAYS and any(lengths) else None


def _logged_per_month(history: History) -> float | None:
    dated = [pair for pair in map(_dated, history.instruments) if pair[0] >= _LEAST_DAYS]
    performances = sum(hours >= SHORTEST_HOURS for _, lengths in dated for hours in lengths)
    return performances / sum(days for days, _ in dated) * DAYS_A_MONTH if performances else None


def _dated(instrument: Instrument) -> tuple[float, list[float]]:
    """The days that the dated runs span, and their use hours. Runs before any sync have no date."""
    dated = [
        (run.began.earliest, run.began.latest, run.use_hours)
        for run in instrument.runs
        if run.began.earliest and run.began.latest
    ]
    if not dated:
        return 0.0, []
    earliest, latest, lengths = zip(*dated, strict=True)
    return (max(latest) - min(earliest)).total_seconds() / 86_400, list(lengths)


def _first_known(given: float | None, logged: float | None, assumed: float) -> tuple[float, Origin]:
    if given is not None:
        return given, "given"
    return (assumed, "assumed") if logged is None else (logged, "logs")


def _exact_share(count: int, out_of: int) -> Estimate:
    """With the Clopper-Pearson interval."""
    low = betaincinv(count, out_of - count + 1, TAIL) if count else 0.0
    high = betaincinv(count + 1, out_of - count, 1 - TAIL) if count < out_of else 1.0
    return Estimate(count / out_of, float(low), float(high))
