"""The figures in words, shared by the page and the terminal."""

from collections.abc import Callable
from dataclasses import dataclass

from tstick.domain.numbers import counted, interval, number, percent
from tstick.estimate.results import Comparison, Figures, FleetEstimate, Target, Trend
from tstick.report.drawing.amounts import with_currency
from tstick.survival.uncertainty import Estimate


@dataclass(frozen=True)
class Line:
    """One figure, ready to print."""

    name: str
    value: str
    interval: str
    limit: str = ""
    """`at most` or `at least`, where `value` is only an end of the interval."""

    @property
    def claim(self) -> str:
        return f"{self.limit} {self.value}".lstrip()


@dataclass(frozen=True)
class Headline:
    """PIR, PMR or DMC. `verdict` is empty where there is no target."""

    title: str
    line: Line
    meaning: str
    verdict: str
    target: str


def lines(figures: Figures, currency: str = "", bounded: bool = False) -> dict[str, Line]:
    """Every figure of the availability model, in the order in which each follows from the last.

    Where the rates are only `bounded`, the figures that follow from them give their worse end.
    """

    def line(
        name: str, estimate: Estimate, limit: str = "", form: Callable[[float], str] = number
    ) -> Line:
        if bounded and limit:
            end = estimate.high if limit == "at most" else estimate.low
            return Line(name, form(end), interval(estimate, form), limit)
        return Line(name, form(estimate.value), interval(estimate, form))

    return {
        "mtbf": line("MTBF, use hours", figures.mtbf_hours, "at least"),
        "mpbf": line("MPBF, performances", figures.mpbf, "at least"),
        "pir": line("PIR", figures.pir, "at most", percent),
        "repair_hours": line("Mean repair time, hours", figures.repair_hours),
        "pmr": line("PMR", figures.pmr, "at least"),
        "repair_cost": line(with_currency("Mean repair cost", currency), figures.repair_cost),
        "dmc": line(f"DMC, {currency or 'cost'} an hour", figures.dmc, "at most"),
    }


def fleet_lines(fleet: FleetEstimate) -> dict[str, Line]:
    return lines(fleet.figures, fleet.currency, fleet.bound is not None)


def headlines(fleet: FleetEstimate) -> list[Headline]:
    shown, figures = fleet_lines(fleet), fleet.figures
    pir, pmr = fleet.targets["pir"], fleet.targets["pmr"]
    length = f"{number(fleet.performances.hours)} hours"
    failures = figures.pir.high if fleet.bound else figures.pir.value
    about = "at most" if fleet.bound else "about"
    if failures < 0.5:
        how_often = f"a failure in {about} 1 of {shown['mpbf'].value} performances of {length}"
    else:
        how_often = f"{about} {number(failures)} failures in each performance of {length}"
    unit = f" {fleet.currency}" if fleet.currency else ""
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
            f"Expect {shown['pmr'].claim} hours of playing for each hour of repair work.",
            pmr.verdict,
            f"Target: at least {pmr.limit:g}.{_still_needed(pmr)}",
        ),
        Headline(
            with_currency("Direct Maintenance Cost (DMC)", fleet.currency),
            shown["dmc"],
            f"Expect repairs to cost {shown['dmc'].claim}{unit} for each hour played"
            f"{'' if unit else ', in the currency of the component table'}.",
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
    if fleet.bound:
        model = f"The model expects at most {percent(chance.high)}"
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


def differences_sentence(fleet: FleetEstimate) -> str:
    if any(one.sticks_differ for one in fleet.generations.values()):
        return "The sticks differ by more than luck, so each one's record weighs much in its rate."
    return "The sticks are not shown to differ, so each one's rate stays near the fleet's."


def comparison_sentence(comparison: Comparison) -> str:
    newer, older, ratio = comparison.newer.upper(), comparison.older.upper(), comparison.rate_ratio
    finding = {
        "better": f"The {newer} is the more reliable.",
        "worse": f"The {older} is the more reliable.",
        "not yet shown": "The data do not yet show which is the more reliable.",
    }[comparison.verdict]
    how_often = f"{number(ratio.value)} times as often as the {older} ({interval(ratio)})"
    return f"The {newer} fails {how_often}. {finding}"
