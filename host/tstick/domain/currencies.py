"""Currencies, which are told apart and never converted."""

import re

from tstick.errors import TStickError

ANY_DOLLAR = "$"
_DOLLARS = {"USD", "CAD", "AUD", "NZD"}
_SIGNS = {
    "$": ANY_DOLLAR,
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY",
    "C$": "CAD",
    "CA$": "CAD",
    "US$": "USD",
    "A$": "AUD",
    "AU$": "AUD",
    "R$": "BRL",
}


def currency_named(text: str) -> str:
    """The three-letter code for a code or a sign. A bare `$` stays, as it names no country."""
    code = text.strip().upper()
    if code in _SIGNS:
        return _SIGNS[code]
    if not re.fullmatch("[A-Z]{3}", code):
        raise TStickError(f"{text!r} is not a currency. Use its three letters, such as CAD or EUR.")
    return code


def can_add(one: str, other: str) -> bool:
    """Whether nothing shows that two currencies differ. An empty one was not stated."""
    named = {one, other} - {""}
    return len(named) < 2 or (ANY_DOLLAR in named and bool(named & _DOLLARS))
