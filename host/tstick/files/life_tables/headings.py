"""What a life table's heading says that its column holds, before any cell is looked at."""

import re
import unicodedata
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache
from typing import Literal

from tstick.files.headers import is_unit
from tstick.files.life_tables.units import HOURS, UNIT_LETTERS, UNIT_WORDS, unit_named

Role = Literal[
    "time",
    "entry",
    "last_ok",
    "event",
    "censored",
    "count",
    "inspected",
    "id",
    "component",
    "generation",
    "simulated",
]
Side = Literal["failures", "survivors"]


class Rank(IntEnum):
    """How surely a heading names its role. The lowest wins."""

    OURS = 0
    PAIRED = 1
    """The end of a pair such as start and stop, or left and right."""
    USUAL = 2
    LIKELY = 3
    WEAK = 4
    """Taken only where the cells or the other columns bear it out."""


@dataclass(frozen=True)
class Heading:
    """`side` is set where it speaks of failures alone, or of survivors alone."""

    words: tuple[str, ...]
    role: Role | None = None
    rank: Rank = Rank.WEAK
    side: Side | None = None
    unit: str | None = None
    remark: str = ""
    """What it has in brackets, unless that changes nothing."""

    @property
    def key(self) -> str:
        return "".join(self.words)


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


UPPER_ENDS = _set("right upper r u xr to upperbound upperlimit upperendpoint rightendpoint ub")
_NAMES: tuple[tuple[Role, Rank, frozenset[str]], ...] = (
    ("time", Rank.PAIRED, UPPER_ENDS | _set("stop tstop time2 t2 end exit intervalend")),
    ("time", Rank.USUAL, _set("t futime survtime followup ttf")),
    ("time", Rank.WEAK, _set("x age")),
    ("entry", Rank.OURS, _set("entry")),
    ("entry", Rank.USUAL, _set("start tstart time1 t0 t1 tl enter begin lefttruncation")),
    ("last_ok", Rank.OURS, _set("lastok")),
    ("last_ok", Rank.USUAL, _set("lastinspected lastinspection lastgood intervalstart")),
    ("last_ok", Rank.PAIRED, _set("left lower l xl from lb")),
    ("last_ok", Rank.PAIRED, _set("lowerbound lowerlimit lowerendpoint leftendpoint")),
    ("event", Rank.OURS, _set("failed")),
    ("event", Rank.USUAL, _set("fustat delta observed eventobserved e fs")),
    ("censored", Rank.WEAK, _set("c cens")),
    ("count", Rank.OURS, _set("count counts quantity qty")),
    ("count", Rank.WEAK, _set("number num no weight weights wt w units parts items cases")),
    ("inspected", Rank.USUAL, _set("inspected numberinspected ninspected")),
    ("id", Rank.OURS, _set("instrument instrumentid instrumentname stick tstick")),
    ("id", Rank.USUAL, _set("id i pid randid sn serial serialnumber serialno")),
    ("id", Rank.LIKELY, _set("system unit engine machine vehicle subject patient specimen item")),
    ("component", Rank.OURS, _set("component")),
    ("generation", Rank.OURS, _set("generation")),
    ("simulated", Rank.OURS, _set("simulated")),
)
_BY_NAME = {name: (role, rank) for role, rank, names in _NAMES for name in names}

_FAILURES = _set("fail fails failed failure failures death deaths dead died broken event events")
_SURVIVORS = _set(
    "censor censored censoring suspended suspension suspensions survived survivor survivors "
    "surviving unfailed alive withdrawn removed"
)
_STILL_GOING = _set("working running operating remaining intact good ok")
"""Words for survivors, except in a heading such as `running hours`."""
_COUNTS = _set("n number num no count counts qty quantity freq frequency")
_TIMES = _set("time times age ages life lives lifetime lifetimes duration survival distance")
_STATES = _set("status state")
_CODES = _set("code indicator flag type category outcome result")
_FILLERS = _set("of to at in or the is has still right units parts items data f s c obs")
_TIME_FILLERS = _set("use operating running run service test total end exit stop until follow up")
_MULTIPLES = re.compile(r"(hundred|thousand|million)s?|k|kilo|mega|x?10+s?")
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")
_WORD_BREAKS = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z][a-z])")


@lru_cache(maxsize=1024)
def heading_of(text: str) -> Heading:
    """Read a heading word by word, so that `Time to failure (days)` needs no entry of its own."""
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    remark = " ".join(part.strip() for part in _BRACKETS.findall(text))
    outside = _BRACKETS.sub(" ", text).replace("#", " number ")
    words = [word.casefold() for word in _WORD_BREAKS.split(outside) if word]
    named = [UNIT_WORDS[word] for word in words if word in UNIT_WORDS]
    if len(words) > 1 and words[-1] in UNIT_LETTERS and words[-2] in _TIMES | {"entry"}:
        named.append(UNIT_LETTERS[words.pop()])
    multiples = [word for word in words if named and _MULTIPLES.fullmatch(word)]
    rest = [word for word in words if word not in UNIT_WORDS and word not in multiples]
    if in_brackets := unit_named(remark):
        named.append(in_brackets)
    remark = "" if in_brackets or is_unit(remark) else remark
    unit = " ".join([*multiples, *dict.fromkeys(named)])
    if remark:
        unit = f"{unit} ({remark})" if unit else remark
    heading = _classified(
        Heading(tuple(words), unit=unit or None, remark=remark), rest, bool(named)
    )
    if heading.unit == HOURS and heading.key in ("hours", "agehours"):
        return replace(heading, rank=Rank.OURS)
    return heading


def _classified(heading: Heading, words: list[str], has_unit: bool) -> Heading:
    """`words` are those of the heading that are not its unit."""
    if heading.key in ("year", "month", "day"):
        return replace(heading, role="time")
    found = _BY_NAME.get("".join(words))
    if found and not (has_unit and found[0] in ("count", "id", "event")):
        rank = Rank.USUAL if has_unit and found[1] == Rank.WEAK else found[1]
        return replace(
            heading, role=found[0], rank=rank, side="failures" if words == ["failed"] else None
        )
    found = _BY_NAME.get("".join(word for word in words if word not in _TIMES | {"at", "of"}))
    if found and found[0] in ("entry", "last_ok", "time") and found[1] != Rank.WEAK:
        return replace(heading, role=found[0], rank=found[1])
    told = set(words) - _FILLERS
    fails, lasts = told & _FAILURES, told & _SURVIVORS
    if not (has_unit or told & _TIMES):
        lasts |= told & _STILL_GOING
    side: Side | None = None if bool(fails) == bool(lasts) else "failures" if fails else "survivors"
    others = told - fails - lasts - _STATES - _CODES
    if (has_unit or others & _TIMES) and others <= _TIMES | _TIME_FILLERS | _COUNTS:
        side = None if "event" in fails else side
        return replace(heading, role="time", rank=Rank.USUAL, side=side)
    if others and others <= _COUNTS:
        return replace(heading, role="count", rank=Rank.USUAL, side=side)
    if told and not others:
        sure = side or (told & _STATES and not (fails and lasts))
        role: Role = "censored" if side == "survivors" else "event"
        return replace(heading, role=role, rank=Rank.USUAL if sure else Rank.WEAK, side=side)
    return _by_its_ends(heading, words, has_unit)


def _by_its_ends(heading: Heading, words: list[str], has_unit: bool) -> Heading:
    """A heading with words that we do not know."""
    key = heading.key
    if key.startswith("time") and key != "timestamp":
        return replace(heading, role="time", rank=Rank.USUAL if len(words) == 1 else Rank.LIKELY)
    if has_unit or key.endswith(("time", "life")):
        return replace(heading, role="time", rank=Rank.LIKELY)
    if words[-1:] == ["age"]:
        return replace(heading, role="time")
    if len(words) == 2 and words[1] in ("id", "no", "number") and words[0] in _BY_NAME:
        return replace(heading, role="id", rank=Rank.LIKELY)
    return heading
