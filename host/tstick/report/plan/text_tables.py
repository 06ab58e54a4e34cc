"""A plan in words and tables."""

from collections.abc import Callable

from tstick.domain.numbers import counted, interval, number, percent
from tstick.plan.results import Plan, WhatIf
from tstick.report.drawing.amounts import chance, with_currency
from tstick.report.drawing.text_table import TextTable
from tstick.survival.uncertainty import Estimate

_RANGE = "90 % interval"


def question(plan: Plan) -> str:
    season, spares = plan.season, plan.season.spares
    extras = [(spares.hot_sticks, "hot spare"), (spares.cold_sticks, "cold spare")]
    beside = " and ".join(counted(count, noun) for count, noun in extras if count)
    practice = f", each after {season.practice_hours:g} hours of practice" * bool(
        season.practice_hours
    )
    return (
        f"{season.needed} of {counted(season.instruments, 'stick')} needed"
        f"{f', with {beside}' if beside else ''}. {counted(season.performances, 'performance')} of "
        f"{season.performance_hours:.3g} hours in {season.months:g} months{practice}."
    )


def rate_cautions(simulated_data: bool, is_prediction: bool) -> list[str]:
    """What a reader must know of the store's rates before any figure built on them."""
    found = {
        "Simulated data: the store's rates come from virtual sticks.": simulated_data,
        "Prediction only: with no field data, the rates are the component table's.": is_prediction,
    }
    return [sentence for sentence, holds in found.items() if holds]


def cautions(plan: Plan) -> list[str]:
    found = rate_cautions(plan.simulated_data, plan.is_prediction)
    if plan.too_few_data:
        found.append(
            "Too few field data for a figure: go by the worse end of each interval. "
            "`tstick report` says what would sharpen them."
        )
    found += plan.misfits
    if plan.season.intensity != 1:
        found.append(f"What-if: playing is {plan.season.intensity:g} times as hard as usual.")
    return found


def tables(plan: Plan) -> dict[str, TextTable]:
    return {
        "season": _season(plan),
        **({"sticks": _sticks(plan)} if plan.lineup else {}),
        "what_ifs": _what_ifs(plan),
        "parts": _parts(plan),
        "time": TextTable(
            "A stick's time",
            ("State", "Share", _RANGE),
            [_row(name.capitalize(), one, percent) for name, one in plan.outcome.time.items()],
            "Standby is ready but not played. Delay is waiting for a check, a part or the "
            "technician.",
        ),
    }


def _row(name: str, estimate: Estimate, form: Callable[[float], str] = number) -> tuple[str, ...]:
    return name, form(estimate.value), interval(estimate, form)


def _rare_row(name: str, share: Estimate) -> tuple[str, ...]:
    """A simulation cannot show that something never happens."""
    return name, percent(share.value) if share.value else "none seen", interval(share, percent)


def _season(plan: Plan) -> TextTable:
    outcome = plan.outcome
    rows = [
        _row("Chance that a show succeeds", plan.show_success, percent),
        _rare_row("Performances interrupted", outcome.interrupted),
        _rare_row("Performances missed", outcome.missed),
        _row("Availability of a stick", outcome.availability, lambda share: percent(share, 3)),
        _row("Repairs", outcome.repairs),
        *[_row("Early replacements", outcome.replacements)] * bool(plan.season.replace_at_hours),
        _row("Artist's repair hours", outcome.artist_hours),
        _row("Technician's hours", outcome.technician_hours),
        _row(with_currency("Cost", plan.currency), outcome.cost),
    ]
    return TextTable(
        "The season",
        ("Figure", "Expected", _RANGE),
        rows,
        f"From {plan.runs:,} simulated seasons at the report's rates (seed {plan.seed}). The "
        "intervals come from as many at rates drawn from their uncertainty, so they hold luck too.",
    )


def _sticks(plan: Plan) -> TextTable:
    return TextTable(
        "Which sticks to take",
        ("Stick", "Place", "Lasts a show", _RANGE),
        [
            (
                one.name,
                one.role + ", once repaired" * (one.faulty and one.role != "leave"),
                percent(one.show_chance.value),
                interval(one.show_chance, chance),
            )
            for one in plan.lineup
        ],
        plan.lineup_advice,
    )


def _what_ifs(plan: Plan) -> TextTable:
    shows = plan.season.performances

    def row(one: WhatIf) -> tuple[str, ...]:
        return (
            one.description,
            number(one.gain * shows) if abs(one.gain) > 2 * one.gain_error else "none seen",
            number(round(one.cautious_gain * shows, 2)),
            percent(one.availability.value, 3),
            number(one.cost.value),
        )

    return TextTable(
        "What would help most",
        (
            "Change",
            "Shows saved",
            "At uncertain rates",
            "Availability",
            with_currency("Repair cost", plan.currency),
        ),
        [row(one) for one in plan.what_ifs],
        "Shows saved from being interrupted or missed: at the report's rates, where that exceeds "
        "twice the simulation's own error, and on average at rates drawn from their uncertainty. "
        "The price of the change itself is not counted.",
    )


def _parts(plan: Plan) -> TextTable:
    spares = plan.spares
    causes = sorted(plan.outcome.causes.items(), key=lambda item: -item[1].value)
    return TextTable(
        "Causes and spare parts",
        ("Component", "Repairs", _RANGE, "Stock", "Tour supply", "Cautious supply"),
        [
            (
                *_row(name, repairs),
                str(spares.stock.get(name, 0)),
                str(spares.season_supply[name]),
                str(spares.cautious_season_supply[name]),
            )
            for name, repairs in causes
        ],
        f"{spares.advice} A tour supply lasts the season without reordering, with a chance of "
        f"{100 * spares.target:g} % for each part. The cautious one allows for uncertain rates.",
    )
