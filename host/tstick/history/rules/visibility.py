"""The hours in which a part could have failed with nobody the wiser."""

from collections.abc import Sequence

from tstick.history.rules.findings import Episode
from tstick.history.timeline import Timeline

Span = tuple[float, float]
"""From one place on the axis of use hours to another."""

UNHEARD = ("esp32", "button", "battery", "connectors")
"""A stream shows no crash, button fault, loss of power or bus fault."""

_HIDES = {
    "bus_down": ("imu", "capsense", "touchsensor"),
    "capsense_absent": ("touchsensor",),
    "capsense_frozen": ("touchsensor",),
    "capsense_range": ("touchsensor",),
}


def only_listened(timeline: Timeline) -> list[Span]:
    """The hours that `listen` heard, and that no diary tells of."""
    spans: list[Span] = []
    for index, segment in enumerate(timeline.segments):
        if segment.log.source.origin == "listen" and index not in timeline.witnessed:
            start, end = timeline.hours_of(index)
            if spans and spans[-1][1] >= start:
                start = spans.pop()[0]
            spans.append((start, end))
    return [(start, end) for start, end in spans if end > start]


def hidden_by_faults(component: str, episodes: Sequence[Episode]) -> list[Span]:
    """The hours in which the part could not be read because of another's fault."""
    return [
        (symptom.start.hours, symptom.end.hours)
        for episode in episodes
        for symptom in episode.symptoms
        if component in _HIDES.get(symptom.name, ()) and symptom.status != "dismissed"
    ]


def noticed_in(spans: Sequence[Span], episodes: Sequence[Episode]) -> set[str]:
    """The parts whose failure in these hours is on record, and so could be seen after all."""
    onsets = (episode.symptoms[0] for episode in episodes)
    return {
        onset.component
        for onset in onsets
        if onset.status == "counted" and any(a < onset.start.hours <= b for a, b in spans)
    }
