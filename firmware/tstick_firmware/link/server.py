"""Answers the sync protocol. It has no way to change the log, and knows nothing of the wire."""

import json
import struct
from binascii import hexlify

from tstick_firmware.link import frames, protocol

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from tstick_firmware.log.journal import Journal


class Server:
    """Turns the bytes of requests into the lines of replies.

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
        self._journal = journal
        self._describe = describe
        self._commands = commands or {}
        self._parser = frames.Parser(frames.REQUEST, protocol.MAX_REQUEST_BYTES)
        self._last_call = (b"", b"")

    def take(self, byte: int) -> "bytes | None":
        """Take the next byte from a host. Returns the reply if it completes a request."""
        request = self._parser.take(byte)
        if request is None or len(request) < protocol.HEADER_BYTES:
            return None
        header, body = request[: protocol.HEADER_BYTES], request[protocol.HEADER_BYTES :]
        try:
            return frames.encode(frames.REPLY, header + self._answer(header, body))
        except Exception as error:  # whatever a host sends, the instrument plays on
            reason = str(error) if isinstance(error, ValueError) else repr(error)
            refusal = bytes((protocol.REFUSED,)) + header[1:] + reason.encode()
            return frames.encode(frames.REPLY, refusal)

    def _answer(self, header: bytes, body: bytes) -> bytes:
        if header[0] == protocol.HELLO:
            return self._hello()
        if header[0] == protocol.READ:
            return self._read(body)
        if header[0] == protocol.CALL:
            # A host that missed the reply asks again with the same tag; the command runs once.
            if self._last_call[0] != header:
                self._last_call = (header, self._call(body))
            return self._last_call[1]
        raise ValueError("unknown operation")

    def _hello(self) -> bytes:
        journal = self._journal
        hello = {
            "protocol": protocol.VERSION,
            "log_id": hexlify(journal.log_id).decode(),
            "next_seq": journal.next_seq,
            "log_problem": journal.problem,
            "dropped": journal.dropped,
        }
        hello.update(self._describe())
        return _json(hello)

    def _read(self, body: bytes) -> bytes:
        log_id, seq, limit_bytes = struct.unpack_from(protocol.READ_REQUEST, body)
        if log_id != self._journal.log_id:
            raise ValueError("it now holds another log")
        found, seq = self._journal.read(seq, max(1, min(limit_bytes, protocol.MAX_READ_BYTES)))
        return struct.pack(protocol.READ_REPLY, seq) + found

    def _call(self, body: bytes) -> bytes:
        if not self._commands:
            raise ValueError("this link is read-only")
        name, arguments = json.loads(body)
        if name not in self._commands:
            raise ValueError("unknown command")
        return _json(self._commands[name](**arguments))


def _json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()
