"""What a person can say about a table that its file leaves open."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class TableOptions:
    """Each is worked out from the file when it is None."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None


DETECT = TableOptions()
