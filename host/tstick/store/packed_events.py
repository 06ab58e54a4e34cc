"""A log's events, kept as the bytes that the stick wrote until they are asked for."""

from array import array
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import cast, overload

from tstick.domain.events import Event, decode
from tstick_firmware.records import BODY_OFFSET


class PackedEvents(Sequence[Event]):
    """A decoded event takes ten times its record's memory, so every pass decodes afresh.

    Records that this release cannot read are left out.
    """

    def __init__(self, raw_records: Sequence[bytes]) -> None:
        samples = {_shape(raw): raw for raw in raw_records}
        if unreadable := {shape for shape, raw in samples.items() if decode(raw) is None}:
            raw_records = [raw for raw in raw_records if _shape(raw) not in unreadable]
        self._data = b"".join(raw_records)
        self._offsets = array("Q", accumulate(map(len, raw_records), initial=0))

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def __iter__(self) -> Iterator[Event]:
        raw_records = (self._data[start:end] for start, end in pairwise(self._offsets))
        return cast("Iterator[Event]", map(decode, raw_records))

    @overload
    def __getitem__(self, index: int) -> Event: ...
    @overload
    def __getitem__(self, index: slice) -> list[Event]: ...
    def __getitem__(self, index: int | slice) -> Event | list[Event]:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self[position] for position in chosen]
        return cast("Event", decode(self._data[self._offsets[chosen] : self._offsets[chosen + 1]]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)


def _shape(raw: bytes) -> bytes:
    """All that decides whether a record can be read: size, version, kind, and its leading code."""
    return raw[:3] + raw[BODY_OFFSET : BODY_OFFSET + 1]
