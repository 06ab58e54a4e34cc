"""Costs and chances, as every report words them."""

from tstick.domain.numbers import number, percent

_SUREST = 0.9999


def chance(share: float) -> str:
    """No data behind these pages support a row of nines."""
    return f"over {100 * _SUREST:g} %" if share > _SUREST else percent(share)


def money(amount: float, currency: str) -> str:
    return f"{number(amount)} {currency}".rstrip()


def with_currency(label: str, currency: str) -> str:
    """The heading over a row or column of costs."""
    return f"{label}, {currency}" if currency else label
