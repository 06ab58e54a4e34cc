"""What the maintenance commands print with `--json`. Programs rely on these keys."""

from tstick.domain.entries import LifeTable, Note
from tstick.domain.history import Failure, PlacedRepair
from tstick.domain.plain import plain
from tstick.maintenance.fleet_status import Status
from tstick.store.revisions import KINDS, Revision

Document = dict[str, object]


def failure_document(failure: Failure) -> Document:
    """One failure."""
    return {
        "id": failure.id,
        "instrument": failure.instrument,
        "component": failure.component,
        "symptom": failure.symptom,
        "description": failure.description,
        "status": failure.status,
        "closed_by": failure.closed_by,
        "at_hours": failure.at_hours,
        "earliest": plain(failure.when.earliest),
        "latest": plain(failure.when.latest),
        "repeats_repair": failure.repeats_repair,
    }


def repair_document(instrument: str, placed: PlacedRepair) -> Document:
    """One repair that did not hold."""
    return {
        "id": placed.id,
        "instrument": instrument,
        "component": placed.repair.component,
        "when": plain(placed.repair.when),
        "at_hours": placed.at_hours,
    }


def note_document(note_id: str, instrument: str, note: Note) -> Document:
    """One note that awaits review."""
    return {"id": note_id, "instrument": instrument, "text": note.text, "when": plain(note.when)}


def status_document(status: Status) -> Document:
    """One stick's state."""
    document: Document = plain(status)
    return document | {
        "to_do": [failure_document(failure) for failure in status.to_do],
        "repairs_not_held": [repair_document(status.name, one) for one in status.repairs_not_held],
    }


def revision_document(revision: Revision) -> Document:
    """One state of an entry. A life table gives the number of its rows."""
    content = revision.content
    if isinstance(content, LifeTable):
        values: Document = {"source": content.source, "rows": len(content.lives)}
    else:
        values = plain(content)
    return {
        "id": revision.entry_id,
        "kind": KINDS[type(content)],
        "made": plain(revision.made_at),
        "undone": revision.undone,
        "imported_from": revision.imported_from or None,
        **values,
    }
