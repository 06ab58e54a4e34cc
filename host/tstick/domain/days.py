"""An entry's time, which is a day or a moment, on this computer's calendar."""

from datetime import date, datetime, time


def local_day(when: date) -> date:
    """The day of a day or a moment."""
    return when.astimezone().date() if isinstance(when, datetime) else when


def bounds(when: date) -> tuple[datetime, datetime]:
    """The first and last moment of a day, or an exact moment twice."""
    if isinstance(when, datetime):
        return when, when
    first, last = (datetime.combine(when, edge).astimezone() for edge in (time.min, time.max))
    return first, last
