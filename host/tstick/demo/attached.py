"""The demo's season in a scratch store, with one of its sticks just back from a show."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tstick.demo.hands import Hands
from tstick.demo.playing import STORE_NAME, flash_of, play_season
from tstick.demo.script import LAST_NIGHT
from tstick.virtual.stick import serve


@dataclass(frozen=True)
class Attached:
    """The stick on `port` has a run that the store has not seen."""

    store_path: Path
    port: str
    hands: Hands


@contextmanager
def attached_stick() -> Iterator[Attached]:
    """Nothing of it is left when the block ends."""
    with tempfile.TemporaryDirectory(prefix="tstick-demo-") as scratch:
        store_path = Path(scratch, STORE_NAME)
        play_season(store_path, tell=lambda _: None)
        with serve(LAST_NIGHT, flash_of(store_path, str(LAST_NIGHT.name))) as stick:
            yield Attached(store_path, stick.port, Hands(stick))
