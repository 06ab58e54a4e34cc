"""Figures as they are written in a fit's sentences and tables."""

from tstick.domain import numbers
from tstick.files.life_tables.units import UNSTATED
from tstick.survival.life_models import ChiSquareTest
from tstick.survival.uncertainty import Estimate


def figure(value: float) -> str:
    return numbers.number(value, digits=4)


def share(value: float) -> str:
    return numbers.percent(value, digits=3)


def level(confidence: float) -> str:
    return f"{100 * confidence:.6g} %"


def span(age: float, unit: str) -> str:
    """An age that a person gave, with all its digits."""
    return f"{age:,.10g} {unit}"


def per(unit: str) -> str:
    """`per hour`, and a plainer form for a unit that is not one plural word."""
    plain = unit.isalpha() or unit == UNSTATED
    return f"per {unit.removesuffix('s')}" if plain else f"per unit of {unit}"


def chance(test: ChiSquareTest) -> str:
    return "p < 0.000001" if test.p_value < 1e-6 else f"p = {numbers.number(test.p_value, 3)}"


def within(estimate: Estimate) -> str:
    """`1.058 (0.6689 to 1.551)`."""
    return f"{figure(estimate.value)} ({numbers.interval(estimate, figure)})"
