"""A log's events, kept as the bytes that the stick wrote until they are asked for."""

import re
from collections.abc import Iterator, Sequence
from hashlib import sha256
from itertools import chain
from typing import cast, overload

from tstick.domain.events import HEARTBEAT_PREFIX, Event, decode, decode_heartbeats
from tstick_firmware.shared.records import BODY_OFFSET, HEARTBEAT

_BEAT_BYTES, _PREFIX_BYTES = HEARTBEAT_PREFIX[0], len(HEARTBEAT_PREFIX)
_BEATS = re.compile(
    b"(?:%b.{%d})+" % (re.escape(HEARTBEAT_PREFIX), _BEAT_BYTES - _PREFIX_BYTES), re.DOTALL
)


class PackedEvents(Sequence[Event]):
    """A decoded event takes ten times its record's memory, so every pass decodes afresh.

    Indexing is a whole pass. Records that this release cannot read are left out, and counted.
    """

    def __init__(self, data: bytes) -> None:
        """`data` is records laid end to end. Raises ValueError if their sizes do not add up."""
        blocks: list[bytes] = []  # One record each, or heartbeats in a row.
        readable: dict[bytes, bool] = {}
        start = length = unreadable = 0
        while start < len(data):
            size = data[start]
            if size == _BEAT_BYTES and (beats := _BEATS.match(data, start)):
                raw = beats[0]
                blocks.append(raw)
                length += len(raw) // size
                start += len(raw)
                continue
            raw = data[start : start + size]
            start += size
            # Size, version, kind and the leading code decide whether a record can be read.
            shape = raw[:_PREFIX_BYTES] + raw[BODY_OFFSET : BODY_OFFSET + 1]
            if shape not in readable:
                if size < _PREFIX_BYTES or start > len(data):
                    raise ValueError("A record's size is wrong.")
                readable[shape] = decode(raw) is not None
            if not readable[shape]:
                unreadable += 1
                continue
            if raw[2] == HEARTBEAT:  # A listened one has a tail, which is no part of the event.
                raw = HEARTBEAT_PREFIX + raw[_PREFIX_BYTES:_BEAT_BYTES]
                if blocks and blocks[-1].startswith(HEARTBEAT_PREFIX):
                    raw = blocks.pop() + raw
            blocks.append(raw)
            length += 1
        if start != len(data):
            raise ValueError("A record's size is wrong.")
        self._blocks, self._length, self.unreadable = blocks, length, unreadable

    def digest(self) -> bytes:
        """Stands for the events, without decoding them."""
        return sha256(b"".join(self._blocks)).digest()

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
