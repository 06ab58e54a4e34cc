"""A fleet's history, with only those sticks derived afresh whose evidence has changed."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

from tstick.cache import keys
from tstick.cache.disk import Folder
from tstick.cache.encoding import from_columns, to_columns
from tstick.domain.entries import Entry
from tstick.domain.evidence import Evidence
from tstick.domain.history import History
from tstick.history.derive import Judged, derive_history, judge_alone
from tstick.history.identity import Dossier
from tstick.store import read_evidence

_Reviews = Mapping[str, Sequence[Entry]]


def read_history(path: Path | str) -> History:
    """The history of the store at `path`. A missing file holds nothing, and is not created."""
    return history_of(read_evidence(path))


def history_of(evidence: Evidence) -> History:
    """What `derive_history` gives, sooner."""
    folder = Folder.open() if evidence.logs and keys.CODE else None
    if folder is None:
        return derive_history(evidence)
    zone = keys.of_time_zone()

    def judge(dossier: Dossier, reviews: _Reviews, last_day: date) -> Judged:
        key = keys.digest(keys.CODE, zone, keys.of_stick(dossier), last_day)
        return _recall(folder, key, reviews) or _work_out(folder, key, dossier, reviews, last_day)

    history = derive_history(evidence, judge)
    folder.trim()
    return history


class _Consulted(_Reviews):
    """Notes which IDs the rules look up. A review names no stick, so only that tells its own."""

    def __init__(self, reviews: _Reviews) -> None:
        self._reviews = reviews
        self.ids: set[str] = set()

    def __getitem__(self, target_id: str) -> Sequence[Entry]:
        self.ids.add(target_id)
        return self._reviews[target_id]

    def __iter__(self) -> Iterator[str]:
        raise TypeError("A rule may look a review up by its target, but not list the fleet's.")

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _verdicts_on(ids: Iterable[str], reviews: _Reviews) -> str:
    return keys.digest([reviews[target_id] for target_id in ids if target_id in reviews])


def _recall(folder: Folder, key: str, reviews: _Reviews) -> Judged | None:
    if content := folder.read(key):
        with suppress(ValueError, TypeError, LookupError, RecursionError):
            ids, verdicts, columns = json.loads(content)
            if verdicts == _verdicts_on(ids, reviews):
                (judged,) = from_columns(columns)
                return judged if isinstance(judged, Judged) else None
    return None


def _work_out(
    folder: Folder, key: str, dossier: Dossier, reviews: _Reviews, last_day: date
) -> Judged:
    consulted = _Consulted(reviews)
    judged = judge_alone(dossier, consulted, last_day)
    ids = sorted(consulted.ids)
    with suppress(TypeError):  # A value of a type that has no columns is only not kept.
        document = [ids, _verdicts_on(ids, reviews), to_columns([judged])]
        folder.write(key, json.dumps(document, separators=(",", ":")).encode())
    return judged
