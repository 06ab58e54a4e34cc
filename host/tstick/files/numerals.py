"""Numbers as people write them. A ValueError's text completes a sentence about the cell."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

Key = TypeVar("Key")

_NUMBER = re.compile(r"([-+]?)([\d.,]*\d[.,]?)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
_NUMERIC = re.compile(
    r"(?!\d+\.\d\d?\.\d+$)[-+]?([\d.,:]*\d[.,]?(e[-+]?\d+|h\d\d)? ?([a-z]+\.?|\+)?|inf)", re.I
)
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_SPELLINGS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?"),
}
_OTHER = {".": ",", ",": "."}
_DURATION = re.compile(r"(\d+) ?[:h] ?([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_HOUR_UNIT = re.compile(r" ?(h|hrs?|hours?)\.?$", re.IGNORECASE)
CURRENCY = re.compile(r"(?:CA?|US|AU?|R)?\$|[€£¥]|CAD|USD|EUR|GBP|CHF|AUD|BRL|JPY", re.IGNORECASE)


def bare(text: str, column: str) -> str:
    """A cell without spaces between thousands, or the unit that its column's name implies."""
    if not text.isascii():
        # Not NFKC throughout, which would turn 10² into 102.
        text = "".join(_full_width_as_ascii(char) for char in text).replace("−", "-")
    if column.endswith("cost"):
        text = CURRENCY.sub("", text).strip()
    elif column.endswith("hours"):
        text = _HOUR_UNIT.sub("", text)
    return _SPACED_THOUSANDS.sub("", text)


def looks_numeric(text: str) -> bool:
    """Whether a cell is meant as a number, with or without a unit. A date is not."""
    return bool(_NUMERIC.fullmatch(bare(text, "")))


def decimal_marks(
    columns: Mapping[Key, Sequence[str]], separator: str, stated: str | None
) -> dict[Key, str | None]:
    """Each column's decimal mark, for a number such as 1,234 that does not show it."""
    if stated:
        return dict.fromkeys(columns, "." if stated == "point" else ",")
    shown = {key: evident_marks(texts) for key, texts in columns.items()}
    marks: dict[Key, str | None] = {}
    for key, texts in columns.items():
        if evident := shown[key] or set().union(*shown.values()):
            marks[key] = min(evident) if len(evident) == 1 else None
        else:
            marks[key] = likely_mark(texts, separator)
    return marks


def evident_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks shown by those numbers that can be read in only one way."""
    found: set[str] = set()
    for text in texts:
        if match := _NUMBER.fullmatch(text):
            marks = [mark for mark, form in _SPELLINGS.items() if form.fullmatch(match[2])]
            if len(marks) == 1:
                found.update(marks)
    return found


def likely_mark(column: Sequence[str], separator: str) -> str | None:
    """The decimal mark of a column whose only marks are like 1,234, or None if it is open."""
    marks = {match[1] for text in column if (match := _EITHER_WAY.fullmatch(text))}
    if separator == ",":
        return "."
    if len(marks) != 1:
        return None
    (mark,) = marks
    usual = "," if separator == ";" else "."
    # Beside a plain 450, no spreadsheet writes a decimal as 1.150, with a needless zero.
    whole = [text for text in column if text.isdigit()]
    needless_zero = any(mark in text and text.endswith("0") for text in column)
    grouped = needless_zero and whole and all(len(text) <= 3 for text in whole)
    if grouped:
        return None if mark == usual else usual
    return usual if mark == usual else None


def parse_number(text: str, mark: str | None, *, strict: bool = False) -> float:
    """Read `text`, with `mark` as the decimal mark if it could be either (or always, if strict)."""
    match = _NUMBER.fullmatch(text)
    if not match:
        raise ValueError("is not a number. Write the number alone.")
    sign, digits, exponent = match.groups("")
    marks = [mark] if strict and mark else list(_SPELLINGS)
    readings = {
        one: float(sign + digits.replace(_OTHER[one], "").replace(one, ".") + exponent)
        for one in marks
        if _SPELLINGS[one].fullmatch(digits)
    }
    if exponent and _EITHER_WAY.fullmatch(digits):
        readings = {one: value for one, value in readings.items() if one in digits}
    if not readings:
        raise ValueError("is not a number. Check its points and commas, and --decimal.")
    if len(set(readings.values())) > 1 and mark is None:
        raise ValueError(
            f"could be {readings['.']:g} or {readings[',']:g}. "
            "Give --decimal point for the first, or --decimal comma for the second."
        )
    value = readings.get(mark or "", next(iter(readings.values())))
    if not math.isfinite(value):
        raise ValueError("is too large. Check the cell.")
    return value


def parse_duration_hours(text: str) -> float | None:
    """Hours from 1:30 or 1h30, or None for any other form."""
    match = _DURATION.fullmatch(text)
    if not match:
        return None
    hours, minutes, seconds = map(float, match.groups("0"))
    return hours + minutes / 60 + seconds / 3600


def _full_width_as_ascii(char: str) -> str:
    return unicodedata.normalize("NFKC", char) if "！" <= char <= "～" else char
