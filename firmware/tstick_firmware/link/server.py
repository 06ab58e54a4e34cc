"""Answers the sync protocol. It has no way to change the log, and knows nothing of the wire."""

import json
import struct
from binascii import hexlify

from tstick_firmware.shared import frames, protocol, records

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from tstick_firmware.log.journal import Journal

_READ_BYTES = struct.calcsize(protocol.READ_REQUEST)


class Server:
    """Turns the bytes of requests into the bytes of replies.

    `describe()` gives chip_id, name, board, generation, firmware, run and uptime_ms, and whatever
    else a greeting should carry. A command takes its arguments by keyword, returns what JSON can
    hold, and refuses with ValueError. Without `commands` the server is read-only.
    """

    def __init__(
        self,
        journal: "Journal",
        describe: "Callable[[], dict]",
        commands: "dict[str, Callable] | None" = None,
    ) -> None:
        self.busy = False  # a reply is on its way out
        self._journal = journal
        self._describe = describe
        self._commands = commands or {}
        self._parser = frames.Parser(frames.REQUEST, protocol.MAX_REQUEST_BYTES)
        self._last_call = (b"", b"")
        self._pieces: Iterator[bytes] | None = None
        self._ready = b""

    def take(self, byte: int) -> bool:
        """Take the next byte from a host. True if it completes a request."""
        request = self._parser.take(byte)
        if request is None or len(request) < protocol.HEADER_BYTES:
            return False
        # A host asks again only when it has given up on the reply before.
        self._pieces = self._reply(
            request[: protocol.HEADER_BYTES], request[protocol.HEADER_BYTES :]
        )
        self._ready, self.busy = b"", True
        return True

    def unsent(self, count: int) -> bytes:
        """The reply's next bytes, at most `count`.

        Records are read only as they fall due, which spreads a sync's work evenly over the loop.
        """
        while len(self._ready) < count and self._pieces is not None:
            try:
                self._ready += next(self._pieces)
            except StopIteration:
                self._pieces = None
        return self._ready[:count]

    def sent(self, count: int) -> None:
        """Pass on from this many bytes of the reply."""
        self._ready = self._ready[count:]
        self.busy = bool(self.unsent(1))

    def abandon(self) -> None:
        """Drop the rest of the reply."""
        self._pieces, self._ready, self.busy = None, b"", False

    def _reply(self, header: bytes, body: bytes) -> "Iterator[bytes]":
        try:
            parts = self._answer(header, body)
            raw = header[0] == protocol.READ and body[_READ_BYTES:] == protocol.READ_RAW
            yield from frames.raw_pieces(parts) if raw else frames.pieces(frames.REPLY, parts)
        except Exception as error:  # whatever a host sends, the instrument plays on
            reason = str(error) if isinstance(error, ValueError) else repr(error)
            # Its marker cancels whatever part of a frame has gone already.
            refusal = bytes((protocol.REFUSED,)) + header[1:] + reason.encode()
            yield frames.encode(frames.REPLY, refusal)

    def _answer(self, header: bytes, body: bytes) -> "Iterable[bytes]":
        if header[0] == protocol.HELLO:
            return header, self._hello()
        if header[0] == protocol.READ:
            return self._read(header, body)
        if header[0] == protocol.CALL:
            # A host that missed the reply asks again with the same tag; the command runs once.
            if self._last_call[0] != header:
                self._last_call = (header, self._call(body))
            return self._last_call
        raise ValueError("unknown operation")

    def _hello(self) -> bytes:
        journal = self._journal
        hello = {
            "protocol": protocol.VERSION,
            "log_id": hexlify(journal.log_id).decode(),
            "next_seq": journal.next_seq,
            "signals_seq": journal.signals_seq,
            "log_problem": journal.problem,
            "dropped": journal.dropped,
        }
        hello.update(self._describe())
        return _json(hello)

    def _read(self, header: bytes, body: bytes) -> "Iterator[bytes]":
        log_id, seq, wanted_bytes = struct.unpack_from(protocol.READ_REQUEST, body)
        if log_id != self._journal.log_id:
            raise ValueError("it now holds another log")
        yield header
        wanted_bytes = min(wanted_bytes, protocol.MAX_READ_BYTES)
        signals = self._journal.signals_from(seq) if seq >= records.SIGNALS_FROM else None
        while wanted_bytes > 0:
            try:
                record = next(signals) if signals else self._journal.record_from(seq)
            except OSError:
                raise ValueError("its flash cannot be read. Restart it and sync again")
            if not record:
                seq = max(seq, self._journal.next_seq)
                break
            yield record
            seq = records.seq_at(record) + 1
            wanted_bytes -= len(record)
        yield struct.pack(protocol.READ_REPLY, seq)

    def _call(self, body: bytes) -> bytes:
        if not self._commands:
            raise ValueError("this link is read-only")
        name, arguments = json.loads(body)
        if name not in self._commands:
            raise ValueError("unknown command")
        return _json(self._commands[name](**arguments))


def _json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()
