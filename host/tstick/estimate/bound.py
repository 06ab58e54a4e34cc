"""Whether the field data are too few for a figure, and what would sharpen it."""

from collections.abc import Iterator

from tstick.domain.history import History
from tstick.domain.numbers import number, percent
from tstick.estimate.rates.field_limit import field_limit
from tstick.estimate.rates.mix import FleetRates, field_terms
from tstick.estimate.results import Bound
from tstick.survival.exposure import Tally

LEAST_FAILURES = 3
WIDEST_RATIO = 20.0
"""An interval whose ends are further apart than this is no figure."""

_LITTLE_WATCHED = 0.25
"""Of the exposure of the component watched most."""


def is_too_few(rates: FleetRates) -> bool:
    """There are field data, but they bound the rate and no more."""
    failures = sum(seen.failures for seen in _seen(rates).values())
    rate = rates.rate_per_hour.estimate()
    is_figure = failures >= LEAST_FAILURES and rate.high <= WIDEST_RATIO * rate.low
    return not (rates.is_prediction or is_figure)


def find_bound(history: History, rates: FleetRates, performance_hours: float) -> Bound | None:
    return Bound(tuple(_sharpen(history, rates, performance_hours))) if is_too_few(rates) else None


def _seen(rates: FleetRates) -> dict[str, Tally]:
    """Over the generations that are in the fleet's figures."""
    found = {}
    for name in rates.components:
        terms = field_terms(rates.generations, rates.intensity, name)
        each = [seen for weight, seen in terms if weight]
        found[name] = Tally(sum(s.failures for s in each), sum(s.exposure_hours for s in each))
    return found


def _sharpen(history: History, rates: FleetRates, performance_hours: float) -> Iterator[str]:
    seen = _seen(rates)
    most_hours = max(one.exposure_hours for one in seen.values())
    little = [
        name for name, one in seen.items() if one.exposure_hours < _LITTLE_WATCHED * most_hours
    ]
    if little:
        yield (
            f"Hours in which {', '.join(little)} could be seen to fail: the logger firmware "
            "watches every part, and so does a diary with a fault log."
        )
    elif most_hours:
        failures = sum(one.failures for one in seen.values())
        more_hours = max(3 * most_hours, 10.0)
        limit = field_limit([(performance_hours, Tally(failures, most_hours + more_hours))])
        yield (
            f"More hours: after another {number(more_hours)} with no failure, the counts would "
            f"allow a PIR of at most {percent(limit)}."
        )
    sticks = [one for one in history.instruments if not one.retired]
    if any(one.guessed_hours for one in sticks):
        yield "A diary or a log in place of the guessed hours."
    else:
        yield (
            "The playing that no log saw, with its failures: enter them with `tstick played` and "
            "`tstick failure`, or import a diary and a fault log."
        )
    suspected = sum(f.status == "suspected" for one in sticks for f in one.failures)
    if waiting := suspected + sum(len(one.notes) for one in sticks):
        yield f"A verdict on each note and suspected failure ({waiting}), with `tstick review`."
