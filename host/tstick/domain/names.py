"""The spellings of a stick's name."""

import re
from functools import lru_cache

_NUMBERED = re.compile(r"(?:t[-_ ]?stick)?[-_ #]*(\d{1,9})")
_IN_POWERS_OF_TEN = re.compile(r"\d\.\d+[Ee]\+0?\d")
"""As a spreadsheet's scientific format writes 901."""


def stock_name(label: str) -> str:
    """The name that stock firmware gives stick number `label`. Any other label is a name."""
    number = label.removeprefix("#").strip()
    if _IN_POWERS_OF_TEN.fullmatch(number) and float(number).is_integer():
        number = f"{float(number):.0f}"
    return f"TStick_{int(number):03}" if number.isdecimal() and len(number) < 10 else label


@lru_cache(maxsize=4096)
def folded(label: str) -> str:
    """One form for all spellings: stock firmware has been `T-Stick_042` and `TStick_042`."""
    text = label.strip().casefold()
    return f"tstick_{int(match[1]):03}" if (match := _NUMBERED.fullmatch(text)) else text
