"""Derived values as JSON's plain types, field by field, so that thousands load at once.

Unlike a pickle, this can only ever build the records that are listed here.
"""

from array import array
from binascii import a2b_base64, b2a_base64
from collections import deque
from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from datetime import UTC, date, datetime, timezone
from itertools import chain, islice, repeat
from operator import attrgetter
from typing import Any

from tstick.domain import entries, history
from tstick.history import derive, symptoms, timeline
from tstick.history.rules import findings

_PLAIN = {str, int, float, bool, type(None)}
_RECORDS: dict[str, Any] = {
    name: kind
    for module in (entries, history, derive, findings, symptoms, timeline)
    for name, kind in vars(module).items()
    if isinstance(kind, type) and kind.__module__ == module.__name__
    if is_dataclass(kind) or issubclass(kind, tuple)
}
_SEQUENCES = {"tuple": tuple, "list": list}


def to_columns(values: Sequence[Any]) -> list[Any]:
    """A tag that says what the values are, then what that tag needs."""
    kinds = set(map(type, values))
    if kinds == {float}:  # Digits are slow to write and to read.
        return ["float", b2a_base64(array("d", values), newline=False).decode()]
    if kinds <= _PLAIN:
        return ["plain", values]
    if len(kinds) > 1:
        order = list(kinds)
        parts = [to_columns([one for one in values if type(one) is kind]) for kind in order]
        return ["mixed", list(map(order.index, map(type, values))), *parts]
    (kind,) = kinds
    name = kind.__name__
    if kind is datetime:  # The runs between two syncs share those two moments.
        texts = {at: _text(one) for at, one in {id(one): one for one in values}.items()}
        places = {at: place for place, at in enumerate(texts)}
        return [name, list(texts.values()), [places[id(one)] for one in values]]
    if kind is date:
        return [name, list(map(date.isoformat, values))]
    if kind is dict:
        return [name, to_columns([list(one.items()) for one in values])]
    if kind in (tuple, list):
        return [name, list(map(len, values)), to_columns(list(chain.from_iterable(values)))]
    if _RECORDS.get(name) is not kind:
        raise TypeError(f"The cache cannot hold a {name}. Add it in {__name__}.")
    names = kind._fields if issubclass(kind, tuple) else [field.name for field in fields(kind)]
    return [name, *(to_columns(list(map(attrgetter(field), values))) for field in names)]


def from_columns(columns: Sequence[Any]) -> list[Any]:
    """The reverse of `to_columns`."""
    tag, first, *rest = columns
    if tag == "plain":
        return list(first)
    if tag == "float":
        return array("d", a2b_base64(first)).tolist()
    if tag == "mixed":
        parts = [iter(from_columns(part)) for part in rest]
        return list(map(next, map(parts.__getitem__, first)))
    if tag == "datetime":
        moments = [_moment(*one) for one in first]
        return list(map(moments.__getitem__, rest[0]))
    if tag == "date":
        return list(map(date.fromisoformat, first))
    if tag == "dict":
        return list(map(dict, from_columns(first)))
    if tag in _SEQUENCES:
        items = iter(from_columns(rest[0]))
        return [_SEQUENCES[tag](islice(items, length)) for length in first]
    return _records(_RECORDS[tag], [from_columns(field) for field in (first, *rest)])


def _records(kind: Any, by_field: Sequence[list[Any]]) -> list[Any]:
    if not getattr(kind, "__slots__", ()):
        return list(map(kind, *by_field))
    # A frozen dataclass's constructor takes three times as long as filling its slots.
    made: list[Any] = list(map(object.__new__, repeat(kind, len(by_field[0]))))
    for field, values in zip(fields(kind), by_field, strict=True):
        deque(map(getattr(kind, field.name).__set__, made, values), maxlen=0)
    return made


def _text(moment: datetime) -> tuple[str, str | None]:
    return moment.isoformat(), None if moment.tzinfo is UTC else moment.tzname()


def _moment(text: str, zone_name: str | None) -> datetime:
    moment = datetime.fromisoformat(text)
    if zone_name is None or (offset := moment.utcoffset()) is None:
        return moment
    return moment.replace(tzinfo=timezone(offset, zone_name))
