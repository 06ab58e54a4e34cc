"""Find what a person means by a name."""

from difflib import get_close_matches

from tstick.domain.history import History, Instrument
from tstick.domain.names import folded
from tstick.errors import TStickError


def find_instrument(history: History, label: str) -> Instrument:
    """The stick with this name or chip ID, or the only one whose name ends in it (`501`)."""
    wanted = label.strip().casefold()
    sticks = history.instruments
    matches = [one for one in sticks if wanted in (one.name.casefold(), one.key.casefold())] or [
        one
        for one in sticks
        if (name := one.name.casefold().partition(" (")[0]).endswith(f"_{wanted}")
        or folded(name) == folded(label)
    ]
    if len(matches) == 1:
        return matches[0]
    names = [one.name for one in matches or sticks]
    if not names:
        cure = (
            "The store has none yet: run `tstick sync`, or add one with `tstick instrument --add`."
        )
    elif near := [] if matches else get_close_matches(label, names, n=3):
        cure = f"Did you mean {' or '.join(near)}?"
    else:
        cure = f"Use one of: {', '.join(names)}."
    raise TStickError(f"No single instrument is called {label!r}. {cure}")
