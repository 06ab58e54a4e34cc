"""The host's half of the sync protocol, over any link."""

import json
import secrets
import struct
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, fields
from typing import Any

from tstick.device.replies import ReplyParser
from tstick.device.serial_link import SerialLink
from tstick.device.transport import Transport
from tstick.errors import TStickError
from tstick_firmware.shared import frames, protocol, records

PATIENCE_S = 15.0
"""How long one request may go unanswered: enough for a reboot on opening the port."""

_FIRST_BATCH_BYTES = 1536
_BRISK_S = 2.0  # a slower batch is not made larger, lest one outlast the patience


class NoAnswerError(TStickError):
    """Nothing on the link speaks the protocol, or it has stopped."""


class RefusedError(TStickError):
    """The stick understood a request and would not do it."""


@dataclass(frozen=True)
class Hello:
    """A stick's account of itself. IDs are hex; `log_id` is empty if it has no usable log."""

    chip_id: str
    log_id: str
    name: str
    board: str
    generation: str
    firmware: str
    run: int
    uptime_ms: int
    next_seq: int
    log_problem: str
    dropped: int
    extras: Mapping[str, Any] = field(default_factory=dict)
    """Whatever else the firmware said, such as `safe_mode`."""


class Client:
    """Sends one request at a time, and repeats it until it is answered or patience runs out."""

    def __init__(self, link: Transport, patience_s: float | None = None) -> None:
        self._link = link
        self._patience_s = PATIENCE_S if patience_s is None else patience_s
        self._clock = link.clock_s
        self._parser = ReplyParser()
        self._answered = False
        self._batch_bytes = _FIRST_BATCH_BYTES

    def hello(self) -> Hello:
        """Ask the stick who it is and how far its log goes."""
        said = self._json(self._exchange(protocol.HELLO, lambda _: b""))
        if not isinstance(said, dict):
            raise self._nonsense()
        if said.pop("protocol", None) != protocol.VERSION:
            raise TStickError(
                f"The T-Stick on {self._link.name} speaks a newer sync protocol. "
                "Update tstick-reliability; its log is untouched."
            )
        known = {one.name: said.pop(one.name, None) for one in fields(Hello)[:-1]}
        if any(type(known[one.name]) is not one.type for one in fields(Hello)[:-1]):
            raise self._nonsense()
        return Hello(**known, extras=said)

    def read(self, log_id: str, seq: int) -> tuple[list[bytes], int]:
        """A batch of records from `seq` on, and the number to ask for next."""

        def request(attempt: int) -> bytes:
            # One lost byte costs a whole reply, so a bad link gets smaller ones.
            if attempt:
                self._batch_bytes = max(self._batch_bytes // 2, 32)
            wanted = bytes.fromhex(log_id), seq, self._batch_bytes
            return struct.pack(protocol.READ_REQUEST, *wanted) + protocol.READ_RAW

        began_s = self._clock()
        reply = self._exchange(protocol.READ, request)
        if self._clock() - began_s < _BRISK_S:
            self._batch_bytes = min(self._batch_bytes * 3 // 2, protocol.MAX_READ_BYTES)
        end = len(reply) - struct.calcsize(protocol.READ_REPLY)
        offset, batch = 0, []
        while offset < end and (size := records.size_at(reply, offset)):
            batch.append(reply[offset : offset + size])
            offset += size
        if offset != end:
            raise self._nonsense()
        (next_seq,) = struct.unpack_from(protocol.READ_REPLY, reply, end)
        if not all(seq <= records.seq_at(record) < next_seq for record in batch):
            raise self._nonsense()
        return batch, next_seq

    def call(self, name: str, /, **arguments: object) -> Any:
        """Run one of the firmware's USB commands, once, and return its result."""
        body = json.dumps([name, arguments], separators=(",", ":"), ensure_ascii=False).encode()
        if protocol.HEADER_BYTES + len(body) > protocol.MAX_REQUEST_BYTES:
            raise TStickError("That is too much to send to a stick at once. Send it in parts.")
        return self._json(self._exchange(protocol.CALL, lambda _: body))

    def _exchange(self, operation: int, body_for: Callable[[int], bytes]) -> bytes:
        # A random tag tells this reply from one meant for an earlier request or a killed host.
        header = struct.pack(protocol.HEADER, operation, secrets.randbits(32))
        deadline = self._clock() + self._patience_s
        attempt = 0
        while self._clock() < deadline:
            self._link.write(frames.encode(frames.REQUEST, header + body_for(attempt)))
            attempt += 1
            # Asking again restarts the reply, so a stick whose loop crawls needs longer pauses.
            if reply := self._await_reply(header, self._link.silence_s * min(attempt, 4), deadline):
                self._answered = True
                body = reply[protocol.HEADER_BYTES :]
                if reply[0] == protocol.REFUSED:
                    reason = body.decode(errors="replace").rstrip(".")
                    raise RefusedError(f"The T-Stick on {self._link.name} refused: {reason}.")
                return body
        if self._answered:
            raise NoAnswerError(
                f"The T-Stick on {self._link.name} stopped answering. Nothing is lost: "
                "check the connection, wake the stick and run the command again."
            )
        raise NoAnswerError(f"No T-Stick answers on {self._link.name}. {self._link.cure}")

    def _await_reply(self, header: bytes, silence_s: float, deadline: float) -> bytes | None:
        """The reply, or None as soon as it is plain that it was spoilt or is not coming."""
        rejected = self._parser.rejected
        heard_at = self._clock()
        while (wait_s := min(heard_at + silence_s, deadline) - self._clock()) > 0:
            data = self._link.read(wait_s)
            for byte in data:
                reply = self._parser.take(byte)
                if reply and reply[1:5] == header[1:] and reply[0] in (header[0], protocol.REFUSED):
                    return reply
            if self._parser.receiving:
                if data:
                    heard_at = self._clock()
            elif self._parser.rejected != rejected:
                break
        return None

    def _json(self, body: bytes) -> Any:
        try:
            return json.loads(body)
        except ValueError as error:
            raise self._nonsense() from error

    def _nonsense(self) -> TStickError:
        return TStickError(
            f"The T-Stick on {self._link.name} gave an answer that makes no sense. "
            "Restart it; if that does not help, run `tstick flash`."
        )


@contextmanager
def connect(port: str, patience_s: float | None = None) -> Iterator[Client]:
    """A client on a serial port or a pyserial URL."""
    with closing(SerialLink(port)) as link:
        yield Client(link, patience_s)
