"""Recognising a table by its header, however the names are spelt."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property, lru_cache

from tstick.files.numerals import CURRENCY

_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")
_HARMLESS = re.compile(r"|-|h|hrs?|hours?|[01]/[01]|y(es)?/no?|n|#|[dmy/.-]+(?<=yy|dd)|optional")


@dataclass(frozen=True)
class Layout:
    """One kind of table. `aliases` gives the other names that a column may have."""

    kind: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    aliases: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    foreign: tuple[str, ...] = ()
    """Columns that show a table to be of another kind."""
    min_optional: int = 0
    open_ended: bool = False
    """Its columns may have any names, so its own reader tells them apart."""

    def column_named(self, heading: str) -> str | None:
        """The column that a header cell stands for."""
        return self._spellings.get(spelling(heading))

    def column_resembling(self, heading: str) -> str | None:
        """The column that a header cell misspells, or gives in another unit."""
        spellings = self._spellings
        near = get_close_matches(spelling(_BRACKETS.sub("", heading)), spellings, 1, cutoff=0.85)
        return spellings[near[0]] if near else None

    def missing_from(self, headings: Sequence[str]) -> list[str]:
        """The required columns that a header lacks."""
        present = {self.column_named(heading) for heading in headings if heading}
        return [column for column in self.required if column not in present]

    def fits(self, headings: Sequence[str]) -> bool:
        """Whether a row is the header of this kind of table."""
        foreign = set(map(spelling, self.foreign)) & set(map(spelling, headings))
        optional = set(map(self.column_named, headings)).intersection(self.optional)
        return not (foreign or self.missing_from(headings)) and len(optional) >= self.min_optional

    def knows(self, heading: str) -> bool:
        """Whether a cell could head one of its columns."""
        return self.column_named(heading) is not None

    def rank(self, heading: str) -> int:
        """Of two headings for one column, the lower rank wins: its own name, then its aliases."""
        return [*self._spellings, spelling(heading)].index(spelling(heading))

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {
            spelling(name): column
            for column in self.required + self.optional
            for name in (column, *self.aliases.get(column, ()))
        }


@lru_cache
def spelling(text: str) -> str:
    """Letters and digits only, without case, accents, or a unit in brackets that we use too."""
    text = unicodedata.normalize("NFKD", text).casefold()
    text = _BRACKETS.sub(lambda match: "" if is_unit(match[1]) else match[1], text)
    return "".join(filter(str.isalnum, text))


def is_unit(text: str) -> bool:
    """Whether `text` is a unit or a hint that leaves a column's meaning as it is."""
    return bool(_HARMLESS.fullmatch(text.strip().lower()) or CURRENCY.fullmatch(text.strip()))
