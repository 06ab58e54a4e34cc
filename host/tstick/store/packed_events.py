"""A log's events, kept as the bytes that the stick wrote until they are asked for."""

from collections.abc import Iterator, Sequence
from itertools import chain, groupby
from operator import itemgetter
from typing import cast, overload

from tstick.domain.events import HEARTBEAT_PREFIX, Event, decode, decode_heartbeats
from tstick_firmware.shared.records import BODY_OFFSET


class PackedEvents(Sequence[Event]):
    """A decoded event takes ten times its record's memory, so every pass decodes afresh.

    Indexing is a whole pass. Records that this release cannot read are left out.
    """

    def __init__(self, raw_records: Sequence[bytes]) -> None:
        self._blocks: list[bytes] = []  # One record each, or heartbeats in a row.
        self._length = len(raw_records)
        readable: dict[bytes, bool] = {}
        for prefix, alike in groupby(raw_records, key=itemgetter(slice(len(HEARTBEAT_PREFIX)))):
            if prefix == HEARTBEAT_PREFIX:
                self._blocks.append(b"".join(alike))
                continue
            if prefix[1:] == HEARTBEAT_PREFIX[1:] and prefix > HEARTBEAT_PREFIX:
                # A listened heartbeat has a tail, which is no part of the event.
                rest = slice(len(HEARTBEAT_PREFIX), HEARTBEAT_PREFIX[0])
                self._blocks.append(b"".join(HEARTBEAT_PREFIX + raw[rest] for raw in alike))
                continue
            for raw in alike:
                # Size, version, kind and the leading code decide whether a record can be read.
                shape = prefix + raw[BODY_OFFSET : BODY_OFFSET + 1]
                if shape not in readable:
                    readable[shape] = decode(raw) is not None
                if readable[shape]:
                    self._blocks.append(raw)
                else:
                    self._length -= 1

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Event]:
        return chain.from_iterable(map(_decode_block, self._blocks))

    @overload
    def __getitem__(self, index: int) -> Event: ...
    @overload
    def __getitem__(self, index: slice) -> list[Event]: ...
    def __getitem__(self, index: int | slice) -> Event | list[Event]:
        return list(self)[index]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)


def _decode_block(block: bytes) -> list[Event]:
    if block.startswith(HEARTBEAT_PREFIX):
        return decode_heartbeats(block)
    return [cast("Event", decode(block))]
