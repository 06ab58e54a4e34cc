"""The figures in words, shared by the page and the terminal."""

from collections.abc import Callable
from dataclasses import dataclass

from tstick.domain.numbers import counted, interval, number, percent
from tstick.estimate.results import Comparison, Figures, FleetEstimate, Target, Trend
from tstick.survival.uncertainty import Estimate


@dataclass(frozen=True)
class Line:
    """One figure, ready to print."""

    name: str
    value: str
    interval: str


@dataclass(frozen=True)
class Headline:
    """PIR, PMR or DMC. `verdict` is empty where there is no target."""

    title: str
    line: Line
    meaning: str
    verdict: str
    target: str


def lines(figures: Figures) -> dict[str, Line]:
    """Every figure of the availability model, in the order in which each follows from the last."""

    def line(name: str, estimate: Estimate, form: Callable[[float], str] = number) -> Line:
        return Line(name, form(estimate.value), interval(estimate, form))

    return {
        "mtbf": line("MTBF, use hours", figures.mtbf_hours),
        "mpbf": line("MPBF, performances", figures.mpbf),
        "pir": line("PIR", figures.pir, percent),
        "repair_hours": line("Mean repair time, hours", figures.repair_hours),
        "pmr": line("PMR", figures.pmr),
        "repair_cost": line("Mean repair cost", figures.repair_cost),
        "dmc": line("DMC, cost an hour", figures.dmc),
    }


def headlines(fleet: FleetEstimate) -> list[Headline]:
    figures, shown = fleet.figures, lines(fleet.figures)
    pir, pmr = fleet.targets["pir"], fleet.targets["pmr"]
    length = f"{number(fleet.performances.hours)} hours"
    if figures.pir.value < 0.5:
        how_often = f"a failure in about 1 of {shown['mpbf'].value} performances of {length}"
    else:
        how_often = f"about {number(figures.pir.value)} failures in each performance of {length}"
    return [
        Headline(
            "Practice Interruption Rate (PIR)",
            shown["pir"],
            f"Expect {how_often}.",
            pir.verdict,
            f"Target: at most {100 * pir.limit:g} %.{_still_needed(pir)}",
        ),
        Headline(
            "Performance/Maintenance Ratio (PMR)",
            shown["pmr"],
            f"Expect {shown['pmr'].value} hours of playing for each hour of repair work.",
            pmr.verdict,
            f"Target: at least {pmr.limit:g}.{_still_needed(pmr)}",
        ),
        Headline(
            "Direct Maintenance Cost (DMC)",
            shown["dmc"],
            f"Expect repairs to cost {shown['dmc'].value} for each hour played, in the currency "
            "of the component table.",
            "",
            "The makers set no target.",
        ),
    ]


def _still_needed(target: Target) -> str:
    if target.verdict != "not yet shown":
        return ""
    if target.hours_needed is None:
        return " Failure-free hours alone cannot show it."
    return f" About {number(target.hours_needed)} more failure-free hours would show it met."


def observed_beside_model(fleet: FleetEstimate) -> str:
    """The share of performances really interrupted, and the share that the model expects."""
    played, chance = fleet.performances, fleet.figures.interruption_chance
    model = f"The model expects {percent(chance.value)} ({interval(chance, percent)})"
    if (share := played.interrupted_share) is None:
        return f"No performance has been logged. {model} of them to be interrupted."
    return (
        f"Observed: {played.interrupted:,} of {counted(played.logged, 'logged performance')} "
        f"interrupted, or {percent(share.value)} ({interval(share, percent)}). {model}."
    )


def trend_sentence(trend: Trend) -> str:
    if trend.p_value is None:
        return "There are too few failures to test for a trend."
    finding = {
        "worsening": "Failures are coming faster as the hours add up",
        "improving": "Failures are coming more slowly as the hours add up",
    }.get(trend.verdict, "Failures show no trend as the hours add up")
    test = f"Laplace test on {counted(trend.failures, 'failure')}, p = {number(trend.p_value)}"
    return f"{finding} ({test})."


def comparison_sentence(comparison: Comparison) -> str:
    newer, older, ratio = comparison.newer.upper(), comparison.older.upper(), comparison.rate_ratio
    finding = {
        "better": f"The {newer} is the more reliable.",
        "worse": f"The {older} is the more reliable.",
        "not yet shown": "The data do not yet show which is the more reliable.",
    }[comparison.verdict]
    how_often = f"{number(ratio.value)} times as often as the {older} ({interval(ratio)})"
    return f"The {newer} fails {how_often}. {finding}"
