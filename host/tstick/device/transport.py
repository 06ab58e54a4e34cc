"""What the client needs from a link."""

from typing import Protocol


class Transport(Protocol):
    """A stream of bytes that may lose, repeat or spoil any of them.

    A link that drops does not raise: it reads as silence, and the next write tries to restore it.
    """

    name: str
    """Where the stick is, to follow "on" in a message."""
    cure: str
    """What to try when nothing answers."""
    silence_s: float
    """How long a reply may keep the client waiting before it asks again."""

    def clock_s(self) -> float:
        """The steady clock by which this link waits."""
        ...

    def write(self, data: bytes) -> None: ...

    def read(self, timeout_s: float) -> bytes:
        """Whatever has arrived, waiting up to `timeout_s` for the first of it."""
        ...

    def close(self) -> None: ...
