"""What a person can say about a table that its file leaves open."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class LifeOptions:
    """How to read a life table. Each is the option of its name; most name a column by its heading.

    `event` and `censored` may list the codes too, as in `status=2,3`.
    """

    time: str | None = None
    event: str | None = None
    censored: str | None = None
    count: str | None = None
    entry: str | None = None
    last_ok: str | None = None
    id: str | None = None
    failures: str | None = None
    survivors: str | None = None
    inspected: str | None = None
    ignore: tuple[str, ...] = ()
    total: int | None = None
    all_failed: bool = False
    once: bool = False
    recurrent: bool = False
    unit: str | None = None
    hours_per_unit: float | None = None


@dataclass(frozen=True)
class TableOptions:
    """Each is worked out from the file when it is None."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    lives: LifeOptions = LifeOptions()


DETECT = TableOptions()
