"""Finding an ID from its first few characters."""

from collections.abc import Iterable, Mapping, Sequence

from tstick.errors import TStickError
from tstick.store.revisions import Revision

MIN_PREFIX = 4


def match_id(typed: str, known: Iterable[str], what: str, lister: str) -> str:
    """The one known ID that `typed` is, or begins. `lister` is the command that shows them."""
    wanted = typed.strip().lower()
    matches = sorted({one for one in known if one.lower().startswith(wanted)})
    if exact := [one for one in matches if one.lower() == wanted]:
        return exact[0]
    if not matches:
        raise TStickError(f"No {what} has the ID {typed!r}. `{lister}` lists them.")
    if len(matches) > 1 or len(wanted) < MIN_PREFIX:
        raise TStickError(f"{typed!r} is too short to name one {what}. Give more of the ID.")
    return matches[0]


def entry_id_of(typed: str, revisions: Mapping[str, Sequence[Revision]]) -> str:
    """The entry that `typed` names. `last` is the one made or changed most recently."""
    if typed == "last" and revisions:
        return max(revisions, key=lambda entry_id: revisions[entry_id][-1].made_at)
    return match_id(typed, revisions, "entry", "tstick entries --all")
