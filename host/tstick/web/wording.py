"""The library's sentences as a page says them: with its own places and the parts' plain names."""

import re
from datetime import UTC, datetime

from markupsafe import Markup, escape

from tstick.domain.components import COMPONENTS
from tstick.domain.days import local_day
from tstick.domain.numbers import counted

_PLACES = {
    "`tstick check`": "the check",
    "`tstick sync`": "a sync",
    "`tstick flash`": "the installer",
    "`tstick flash --erase`": "the installer with “Erase first”",
    "`tstick config`": "the settings on the Bench",
    "`tstick review`": "the buttons on its page",
    "`tstick repair`": "“Record a repair”",
    "`tstick played`": "“Enter playing”",
    "`tstick failure`": "“Report a fault”",
    "run the command again": "try again",
    "Give --board one of": "Choose its board from",
    "the right --board": "the right board",
    "add --erase": "tick “Erase first”",
}
_PLACE = re.compile("|".join(map(re.escape, _PLACES)))
_SHORT_NAME = re.compile(rf"({'|'.join(COMPONENTS)})\b")
_FAILURE_ID = re.compile(r"(?<=[Ff]ailure) [0-9a-f]{8,}(?:, \w+(?=:))?|(?<=settle )[0-9a-f]{8,}")


def prose(sentence: str) -> Markup:
    """A sentence of the library's. A command that has no place here is set as code."""
    text = _FAILURE_ID.sub(lambda found: "" if found[0].startswith(" ") else "it", sentence)
    text = _PLACE.sub(lambda found: _PLACES[found[0]], text)
    text = plain_part(text).replace(" %", "\N{NO-BREAK SPACE}%")
    return Markup(re.sub(r"`(tstick [^`]+)`", r"<code>\1</code>", str(escape(text))))


def plain_part(phrase: str) -> str:
    """Give the part that a phrase begins with its plain name. A note further on is left alone."""
    found = _SHORT_NAME.match(phrase)
    return COMPONENTS[found[1]].capitalize() + phrase[found.end() :] if found else phrase


def ago(moment: datetime) -> str:
    days = (local_day(datetime.now(UTC)) - local_day(moment)).days
    if 2 <= days <= 60:
        return f"{counted(days, 'day')} ago"
    return {0: "today", 1: "yesterday"}.get(days, f"on {local_day(moment)}")


def duration(hours: float) -> str:
    """`0.5 s`, `45 s`, `12 min`, `1 h 05 min`."""
    if 3600 * hours < 10:
        return f"{3600 * hours:.2g} s"
    if (seconds := round(3600 * hours)) < 60:
        return f"{seconds} s"
    whole, minutes = divmod(round(seconds / 60), 60)
    return f"{whole:,} h {minutes:02} min" if whole else f"{minutes} min"
