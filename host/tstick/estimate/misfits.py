"""Where the records contradict the model, as sentences that no figure may stand without."""

import math
from collections.abc import Iterator, Mapping, Sequence

from scipy.special import gammainc

from tstick.domain.history import History, Instrument
from tstick.domain.numbers import counted, number
from tstick.estimate.rates import FleetRates
from tstick.estimate.rates.ageing import p_phrase
from tstick.estimate.rates.watched import Watched, is_timed, total_seen
from tstick.estimate.results import GenerationEstimate, Trend

SIGNIFICANCE = 0.05

_TREND_SIGNIFICANCE = 0.01
_LEAST_FAILURES = 3


def find_misfits(
    history: History, rates: FleetRates, generations: Mapping[str, GenerationEstimate], trend: Trend
) -> Iterator[str]:
    yield from contradictions(history, rates)
    for one in generations.values():
        watched = list(rates.generations[one.name].watched.values())
        yield from _rejected_constants(
            one, watched, f"{one.name.upper()} " * (len(generations) > 1)
        )
    bases = {part.basis for one in generations.values() for part in one.components.values()}
    if trend.p_value is not None and trend.p_value < _TREND_SIGNIFICANCE and bases == {"constant"}:
        faster = trend.verdict == "worsening"
        yield (
            f"The data reject a steady rate: failures come {'faster' if faster else 'more slowly'} "
            f"as the hours add up ({p_phrase(trend.p_value)}). The figures are the average so "
            f"far, so today's are probably {'worse' if faster else 'better'}."
        )


def _rejected_constants(
    generation: GenerationEstimate, watched: Sequence[Watched], label: str
) -> Iterator[str]:
    """Each part's own test, with no allowance for sticks or bursts, as `tstick fit` makes it."""
    untimed = [one for one in watched if one.instrument and not is_timed(one.instrument)]
    tests = {
        name: study.constant_rate_test
        for name, study in generation.studies.items()
        if study.constant_rate_test and study.failures >= _LEAST_FAILURES
        if total_seen(untimed, name).failures < study.failures / 2
    }
    for name, test in tests.items():
        basis, study = generation.components[name].basis, generation.studies[name]
        if test.p_value >= SIGNIFICANCE / len(tests) or basis == "wear-out":
            continue
        weibull = study.models.get("weibull")
        young = weibull is None or weibull.parameters["shape"].value < 1
        if basis == "early failure":
            meaning = (
                "It fails young. Its rate is that of the parts in service, and a new part is at "
                "more risk."
            )
        elif young and generation.sticks_differ:
            meaning = "The sticks differ, which can explain that: go by each stick's own rate."
        elif young and generation.dispersion > 1:
            meaning = "Its failures come in bursts, which the intervals allow for."
        elif any(one.has_diary for one in watched):
            meaning = "A diary blurs the ages at which parts fail, which can explain that."
        else:
            meaning = (
                f"It seems to {'fail young' if young else 'wear out'}, but the data give no rate "
                "by age for the parts in service, so the figures use its average so far."
            )
        yield (
            f"The data reject a constant rate for the {label}{name} (likelihood ratio "
            f"{test.statistic:.1f}, {p_phrase(test.p_value)}). {meaning}"
        )


def contradictions(history: History, rates: FleetRates) -> Iterator[str]:
    """Faults and notes that are in no rate, where the rates make that many unlikely."""
    sticks = [one for one in history.instruments if not one.retired]
    faulty = [one for one in sticks if _has_uncounted_fault(one)]
    noted = [one for one in sticks if one.notes and not _has_uncounted_fault(one)]
    troubled, rate = len(faulty) + len(noted), rates.rate_per_hour.value
    expected = rate * sum(one.earlier_hours + one.use_hours for one in sticks)
    if not troubled or (expected and gammainc(troubled, expected) >= SIGNIFICANCE):
        return
    kinds = {"an open fault that no rate counts": faulty, "an unreviewed note": noted}
    have = " or ".join(kind for kind, these in kinds.items() if these)
    # Half a stick more keeps the hours finite when every stick is in trouble.
    hours_each = -math.log1p(-troubled / (len(sticks) + 0.5 * (troubled == len(sticks)))) / rate
    yield (
        f"The records {'may ' * (not faulty)}contradict the "
        f"{'prediction' if rates.is_prediction else 'estimate'}: {troubled} of "
        f"{counted(len(sticks), 'stick')} {'has' if troubled == 1 else 'have'} {have}. At an MTBF "
        f"of {number(1 / rate)} hours, that many faults would take about {number(hours_each)} "
        "hours of playing on each stick, so the figures are probably too good"
        + (". " if faulty else " if the notes tell of faults. ")
        + ("Settle the notes with `tstick review`, and enter " if noted else "Enter ")
        + "the hours played before the faults with `tstick played` or "
        "`tstick instrument --hours-per-week`."
    )


def _has_uncounted_fault(stick: Instrument) -> bool:
    return any(
        one.status in ("unlogged", "suspected") and one.closed_by is None for one in stick.failures
    )
