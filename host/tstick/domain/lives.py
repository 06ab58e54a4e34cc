"""One row of a life table."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Life:
    """A part watched from age `entry_hours` to age `hours`, in use hours.

    A part that is repaired without being replaced goes on in a new row, entering at the age at
    which it failed. With `last_ok_hours`, it failed somewhere between that age and `hours`.
    """

    hours: float
    failed: bool
    count: int = 1
    entry_hours: float = 0.0
    last_ok_hours: float | None = None
    component: str | None = None
    instrument: str | None = None
    generation: str | None = None
    simulated: bool = False
