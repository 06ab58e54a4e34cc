"""Costs with their currency, where one is known."""

from tstick.domain.numbers import number


def money(amount: float, currency: str) -> str:
    return f"{number(amount)} {currency}".rstrip()


def with_currency(label: str, currency: str) -> str:
    """The heading over a row or column of costs."""
    return f"{label}, {currency}" if currency else label
