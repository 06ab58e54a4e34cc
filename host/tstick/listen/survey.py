"""A first pass over a capture: whose it is, when it was made, and what the store has of it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

from tstick.listen.captures.capture import Capture
from tstick.listen.captures.printed import DAY_S
from tstick.listen.listener import MAX_STREAMS, given_name
from tstick.listen.logged import LoggedRun
from tstick.listen.marks import Trail
from tstick.listen.osc import NAMELESS, MalformedError, Signals, decode
from tstick.listen.stream import name_by_address, serial_name, shows_a_stick

_CLOCKS_AGREE_S = 2
_SAME_PACKET_S = 0.003
_SURELY_MARKED_S = 45  # an overlap this long holds a heartbeat, and the readings before it
_SAVED_WITHIN_S = 120
_ZONE_STEP_S = 900

_Mark = tuple[bytes, float, str]  # with its Unix time, and whose it is
_Marks = dict[int, list[_Mark]]  # by the second


@dataclass
class Voice:
    """One stick in the capture, by the capture's own clock."""

    name: str
    first_s: float
    last_s: float
    logged_as: set[str] = field(default_factory=set)
    """Other names under which the store has these very readings."""
    misdated_by_s: set[int] = field(default_factory=set)
    """How far from their true day the store has them, from a capture that had no dates."""
    trail: Trail = field(default_factory=Trail)


class Survey:
    """`voices` are by the name in a stick's addresses, and its sender."""

    def __init__(
        self, capture: Capture, logged: Sequence[LoggedRun], names: Mapping[str, str]
    ) -> None:
        self.voices: dict[tuple[str, str], Voice] = {}
        self._capture = capture
        self._logged = logged
        self._names = names
        self._known_offset_s: float | None = None
        self.dated = capture.dated
        self._marks_by_moment: _Marks = defaultdict(list)
        self._marks_by_time_of_day: _Marks = defaultdict(list)
        for run in logged:
            for at_s, mark in run.marks:
                if self.dated and run.dated:
                    self._marks_by_moment[int(at_s)].append((mark, at_s, run.name))
                else:
                    second = int(_time_of_day_s(at_s))
                    self._marks_by_time_of_day[second].append((mark, at_s, run.name))
        for at_s, sender, data in capture.packets():
            with suppress(MalformedError):
                for name, message in decode(data).items():
                    self._hear(name, sender, at_s, message.signals)

    def offset_s(self, day: date | None) -> tuple[float, bool]:
        """What turns the capture's times into Unix times, and whether its day is a guess."""
        if self.dated or not self.voices:
            return 0.0, False
        known_s = self._known_offset_s or self._offset_by_first_packet()
        if known_s is not None:
            day = datetime.fromtimestamp(known_s + DAY_S / 2).date()
        if day is not None:
            return self._offset_on(day), False
        saved_s = self._capture.path.stat().st_mtime + _SAVED_WITHIN_S
        last_s = max(voice.last_s for voice in self.voices.values())
        day = datetime.fromtimestamp(max(saved_s - last_s, 365 * DAY_S)).date()
        # A stick is in one place at a time, so other readings at that hour mean another day.
        while self._clashes(self._offset_on(day)):
            day -= timedelta(days=1)
        return self._offset_on(day), True

    def _hear(self, name: str, sender: str, at_s: float, signals: Signals) -> None:
        voice = self.voices.get((name, sender))
        if voice is None:
            known = shows_a_stick(name, signals) or serial_name(signals)
            if not known or len(self.voices) >= MAX_STREAMS:
                return
            called = name or given_name(self._names, sender) or name_by_address(sender)
            voice = self.voices[name, sender] = Voice(called, at_s, at_s)
        voice.last_s = max(voice.last_s, at_s)
        if name == NAMELESS and voice.name == name_by_address(sender):
            voice.name = serial_name(signals) or voice.name
        near = _around(self._marks_by_moment, at_s)
        if self._marks_by_time_of_day:
            time_of_day_s = _time_of_day_s(at_s) if self.dated else at_s % DAY_S
            near += _around(self._marks_by_time_of_day, time_of_day_s)
        if not near:
            voice.trail.extend(signals)
            return
        marks = set(voice.trail.marks_through(signals))
        for mark, logged_s, logged_name in near:
            if mark in marks and (name == NAMELESS or logged_name == name.casefold()):
                voice.logged_as.add(logged_name)
                self._known_offset_s = logged_s - at_s
                if self.dated and abs(logged_s - at_s) > DAY_S / 2:
                    voice.misdated_by_s.add(_ZONE_STEP_S * round((logged_s - at_s) / _ZONE_STEP_S))

    def _offset_on(self, day: date) -> float:
        first_s = min(voice.first_s for voice in self.voices.values())
        return (datetime.combine(day, time.min) + timedelta(seconds=first_s)).timestamp() - first_s

    def _pairs(self) -> list[tuple[Voice, LoggedRun]]:
        voices = self.voices.values()
        return [
            (one, run) for one in voices for run in self._logged if one.name.casefold() == run.name
        ]

    def _offset_by_first_packet(self) -> float | None:
        """Readings that are too steady to have marks still begin at the same millisecond."""
        for voice, run in self._pairs():
            unmarked = not run.marks
            if (
                unmarked
                and abs(_time_of_day_s(run.began_s) - voice.first_s % DAY_S) < _SAME_PACKET_S
            ):
                return run.began_s - voice.first_s
        return None

    def _clashes(self, offset_s: float) -> bool:
        return any(
            min(voice.last_s + offset_s, run.ended_s) - max(voice.first_s + offset_s, run.began_s)
            > _SURELY_MARKED_S
            for voice, run in self._pairs()
            if run.marks
        )


def _around(marks: _Marks, at_s: float) -> list[_Mark]:
    seconds = range(int(at_s) - _CLOCKS_AGREE_S, int(at_s) + _CLOCKS_AGREE_S + 1)
    return [one for second in seconds for one in marks.get(second, ())]


def _time_of_day_s(unix_s: float) -> float:
    local = datetime.fromtimestamp(unix_s)
    return (local - datetime.combine(local, time.min)).total_seconds()
