"""Telling a life table's header from a title, or from the header of another kind of table."""

from collections.abc import Sequence

from tstick.files.headers import Layout
from tstick.files.life_tables.headings import Rank, heading_of


class _LifeLayout(Layout):
    def knows(self, heading: str) -> bool:
        return heading_of(heading).role is not None

    def fits(self, headings: Sequence[str]) -> bool:
        if super().fits(headings):
            return True
        found = [heading_of(text) for text in headings if text]
        # A repair sheet, a diary or a fault log may have hours and a status too, but has dates.
        if any(one.key in ("when", "day") or "date" in one.words for one in found):
            return False
        roles = {one.role for one in found if one.rank <= Rank.USUAL}
        return (
            ("time" in roles and bool(roles & {"event", "censored", "last_ok"}))
            or {one.side for one in found} >= {"failures", "survivors"}
            or {one.key for one in found} >= {"x", "c"}
        )


LIFE_TABLE: Layout = _LifeLayout(
    "a life table", required=("hours", "failed"), aliases={"hours": ("age_hours",)}, open_ended=True
)
