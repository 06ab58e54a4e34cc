"""Dates as people write them. A ValueError's text completes a sentence about the cell."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta

from tstick.domain.days import local_day

_MONTHS = (
    "january janvier januar enero janeiro gennaio",
    "february fevrier februar febrero fevereiro febbraio",
    "march mars marz marzo marco",
    "april avril abril aprile",
    "may mai mayo maio maggio",
    "june juin juni junio junho giugno",
    "july juillet juli julio julho luglio",
    "august aout agosto",
    "september septembre septiembre setembro settembre",
    "october octobre oktober octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dezembro dicembre",
)
_TIME = re.compile(
    r"(?:t|,? )(\d{1,2}):(\d\d)(?::(\d\d)(\.\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d(?::?\d\d)?)?$"
)
_DIGITS = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_FILLERS = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b")
_SERIAL_ZERO = datetime(1899, 12, 30)
_SERIALS = (29_221, 73_051)  # 1980 to 2100
_NOT_A_DATE = "is not a date. Write it like 2026-03-14."


def evident_order(texts: Iterable[str]) -> str | None:
    """The order of day and month that a column shows, by a date such as 14/03/2026."""
    found = set()
    for text in texts:
        match = _DIGITS.fullmatch(_TIME.sub("", _folded(text)))
        if match and len(match[1]) <= 2 and (int(match[1]) > 12) != (int(match[3]) > 12):
            found.add("dmy" if int(match[1]) > 12 else "mdy")
    return found.pop() if len(found) == 1 else None


def parse_date(cell: str | float | datetime, order: str | None = None) -> date:
    """A day, or a moment in UTC if the cell has a time. A time without a zone is local."""
    if isinstance(cell, str):
        cell = _parse_text(_folded(cell), order)
    if isinstance(cell, float):
        if not _SERIALS[0] <= cell < _SERIALS[1]:
            raise ValueError(_NOT_A_DATE)
        cell = _SERIAL_ZERO + timedelta(seconds=round(cell * 86_400))
    if not 1980 <= cell.year < 2100:
        raise ValueError("is not a likely date. Check its year.")
    if cell.tzinfo is None and cell.time() == time():
        return cell.date()
    return cell.astimezone(UTC)


def is_future(when: date) -> bool:
    """Whether `when` has not yet come in any time zone."""
    return local_day(when) > date.today() + timedelta(days=1)


def past_day(text: str) -> date:
    """The date that a person typed for an entry. The ValueError's message is a whole sentence."""
    try:
        when = parse_date(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a clear date. Write it like 2026-03-14.") from None
    if is_future(when):
        raise ValueError(f"{text} is in the future. Enter what has happened.")
    return when


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.strip().lower())
    return "".join(char for char in letters if not unicodedata.combining(char))


def _parse_text(text: str, order: str | None) -> datetime | float:
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return float(text.replace(",", "."))
    clock = _TIME.search(text)
    year, month, day = _day(text[: clock.start()] if clock else text, order)
    if year < 100:
        year += 2000 if year < 80 else 1900
    with suppress(ValueError, OverflowError):
        return datetime.combine(date(year, month, day), _clock(clock) if clock else time())
    raise ValueError("is not in the calendar. Check it, and the order of its day and month.")


def _clock(match: re.Match[str]) -> time:
    hour, minute, second, fraction, half, zone = match.groups("")
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    zone = "Z" if zone.isalpha() else zone
    return time.fromisoformat(f"{hours:02}:{minute}:{second or '00'}{fraction}{zone}")


def _day(text: str, order: str | None) -> tuple[int, int, int]:
    if re.fullmatch(r"\d{8}", text):
        return int(text[:4]), int(text[4:6]), int(text[6:])
    match = _DIGITS.fullmatch(text)
    if not match:
        return _day_with_month_name(text, order)
    first, second, third = int(match[1]), int(match[3]), int(match[4])
    if len(match[1]) == 4 or order == "ymd":
        return first, second, third
    if len(match[4]) not in (2, 4):
        raise ValueError(_NOT_A_DATE)
    if order is None:
        # Nobody writes the month first with dots.
        if first > 12 or first == second or (match[2] == "." and second <= 12):
            order = "dmy"
        elif second > 12:
            order = "mdy"
        else:
            raise ValueError(
                "could have its day or its month first. Give --date-order dmy or --date-order mdy."
            )
    return (third, second, first) if order == "dmy" else (third, first, second)


def _day_with_month_name(text: str, order: str | None) -> tuple[int, int, int]:
    text = _FILLERS.sub(" ", text)
    words, numbers = re.findall(r"[a-z]+", text), re.findall(r"\d+", text)
    if len(words) != 1 or len(words[0]) < 3 or len(numbers) != 2:
        raise ValueError(_NOT_A_DATE)
    months = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(name.startswith(words[0]) for name in names.split())
    ]
    if len(months) != 1:
        raise ValueError(_NOT_A_DATE)
    year_first = len(numbers[0]) == 4 or (order == "ymd" and len(numbers[1]) != 4)
    year, day = numbers if year_first else reversed(numbers)
    return int(year), months[0], int(day)
