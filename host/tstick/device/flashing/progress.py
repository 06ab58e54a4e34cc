"""How a long job with a stick says where it has got to."""

from typing import Protocol


class Steps(Protocol):
    """Told of each step as it starts, and of progress within it."""

    def begin(self, text: str) -> None:
        """A step starts."""

    def percent(self, done: float) -> None:
        """The present step is this far on."""
