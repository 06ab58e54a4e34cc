"""Short ways to derive a history and read it."""

from tstick.domain.entries import Entry
from tstick.domain.evidence import Evidence
from tstick.history.derive import derive_history


def history_of(*things):
    """From scripted logs, entries, and bare contents, which get the IDs e0, e1 and so on."""
    logs = [thing.log for thing in things if hasattr(thing, "log")]
    rest = [thing for thing in things if not hasattr(thing, "log")]
    entries = [one if isinstance(one, Entry) else Entry(f"e{n}", one) for n, one in enumerate(rest)]
    return derive_history(Evidence(logs, entries))


def counted(history):
    return [failure.component for failure in history.failures if failure.status == "counted"]


def lives(history, component):
    """(entry age, exit age, failed), to the nearest few seconds."""
    return [
        (round(life.entry_hours, 2), round(life.hours, 2), life.failed)
        for life in history.lives
        if life.component == component
    ]


def exposure(history, component):
    return sum(one.hours - one.entry_hours for one in history.lives if one.component == component)
