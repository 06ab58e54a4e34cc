"""Put a capture through the listener, leaving out whatever the store has already."""

from bisect import bisect
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime

from tstick.listen.captures.capture import Capture
from tstick.listen.listener import Listener
from tstick.listen.logged import LoggedRun, logged_runs
from tstick.listen.osc import NAMELESS
from tstick.listen.receiver import Packet
from tstick.listen.run import LISTENED, UNDATED
from tstick.listen.stream import Stream, name_by_address
from tstick.listen.survey import Survey, Voice
from tstick.store import Store

_MARGIN_S = 0.25  # two clocks that time one packet differ a little
_SAVE_S = 60.0
_CLOCK_SET_BACK_S = 2.0


@dataclass
class Replayed:
    """`sticks` hold what was new. `repeated` names those of which the store had something."""

    sticks: list[Stream] = field(default_factory=list)
    repeated: set[str] = field(default_factory=set)
    other_addresses: list[str] = field(default_factory=list)
    malformed: int = 0
    guessed_day: date | None = None


def replay(
    capture: Capture, store: Store, names: Mapping[str, str] | None = None, day: date | None = None
) -> Replayed:
    """Log a capture. `names` are as for `Listener`; `day` dates a capture that has no dates."""
    logged = logged_runs(store)
    survey = Survey(capture, logged, names or {})
    offset_s, guessed = survey.offset_s(day)
    outcome = Replayed()
    stretch: _Stretch | None = None
    for at_s, sender, data in capture.packets():
        at_s += offset_s
        if stretch and at_s < stretch.now_s - _CLOCK_SET_BACK_S:
            stretch.finish()
            stretch, logged = None, logged_runs(store)
        if stretch is None:
            stretch = _Stretch(store, survey, logged, outcome, at_s)
            if guessed:
                outcome.guessed_day = datetime.fromtimestamp(at_s).date()
        stretch.hear(Packet(at_s, sender, data))
    if stretch:
        stretch.finish()
    return outcome


class _Stretch:
    """A part of a capture in which time only goes forward."""

    def __init__(
        self, store: Store, survey: Survey, logged: list[LoggedRun], outcome: Replayed, at_s: float
    ) -> None:
        self.now_s = self._saved_s = at_s
        self._voices = survey.voices
        self._outcome = outcome
        self._edges = {key: _edges(voice, logged) for key, voice in survey.voices.items()}
        self._passed: dict[tuple[str, str], int] = {}
        names = {
            sender: voice.name
            for (prefix, sender), voice in survey.voices.items()
            if prefix == NAMELESS and voice.name != name_by_address(sender)
        }
        self._listener = Listener(store, names, LISTENED if survey.dated else UNDATED)

    def hear(self, packet: Packet) -> None:
        self.now_s = max(self.now_s, packet.at_s)
        self._listener.hear(packet._replace(at_s=self.now_s), self._is_new)
        if self.now_s - self._saved_s >= _SAVE_S:
            self._save(last=False)

    def finish(self) -> None:
        self._save(last=True)
        self._outcome.sticks += self._listener.sticks
        self._outcome.other_addresses += self._listener.other_addresses
        self._outcome.malformed += self._listener.malformed

    def _is_new(self, name: str, sender: str) -> bool:
        key = name, sender
        passed = bisect(self._edges.get(key, ()), self.now_s)
        # One log on both sides of a logged run would be taken to cover it.
        if self._passed.setdefault(key, passed) != passed:
            self._passed[key] = passed
            self._listener.part_from(name, sender)
        if passed % 2:
            self._outcome.repeated.add(self._voices[key].name)
        return not passed % 2

    def _save(self, last: bool) -> None:
        self._saved_s = self.now_s
        self._listener.save(self.now_s, datetime.fromtimestamp(self.now_s, UTC), last)


def _edges(voice: Voice, logged: Iterable[LoggedRun]) -> list[float]:
    """The times at which this stick's logged stretches begin and end, in turn."""
    names = voice.logged_as | {voice.name.casefold()}
    runs = [run for run in logged if run.name in names]
    spans = [(run.began_s, run.ended_s) for run in runs]
    for off_s in voice.misdated_by_s:
        spans += ((run.began_s - off_s, run.ended_s - off_s) for run in runs if not run.dated)
    edges: list[float] = []
    for began_s, ended_s in sorted(spans):
        if edges and began_s - _MARGIN_S <= edges[-1]:
            edges[-1] = max(edges[-1], ended_s + _MARGIN_S)
        else:
            edges += began_s - _MARGIN_S, ended_s + _MARGIN_S
    return edges
