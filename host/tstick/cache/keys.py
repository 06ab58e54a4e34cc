"""Digests of all that a stick's history depends on."""

import sys
import time
from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path

import tstick
import tstick_firmware
from tstick.domain.evidence import Log
from tstick.history.identity import Dossier
from tstick.store.packed_events import PackedEvents

_DAY_S = 86_400
_YEAR_2000_S = 946_684_800
_STEP_S = 14 * _DAY_S
"""No zone has changed its offset and changed it back within this time."""


def digest(*values: object) -> str:
    """Of values whose `repr` tells all."""
    return sha256(ascii(values).encode()).hexdigest()


def of_stick(dossier: Dossier) -> str:
    """Its records by their bytes, so a copy of a store, or a backup put back, is no trap."""
    logs = list(map(_of_log, dossier.logs))
    return digest(vars(dossier) | {"aliases": sorted(dossier.aliases), "logs": logs})


def _of_log(log: Log) -> str:
    events = log.events.digest() if isinstance(log.events, PackedEvents) else list(log.events)
    signals = sha256(b"".join(log.signal_records)).digest()
    return digest(vars(log) | {"events": events, "signal_records": signals})


def of_time_zone() -> str:
    """By what its clock does from 2000 to two years ahead, since a name outlasts its rules."""
    end_s = _YEAR_2000_S + (time.gmtime().tm_year - 1997) * 366 * _DAY_S
    changes = [(_YEAR_2000_S, _offset(_YEAR_2000_S))]
    for late in range(_YEAR_2000_S, end_s, _STEP_S):
        if _offset(late) != (before := changes[-1][1]):
            early = late - _STEP_S
            while late - early > 1:
                middle = (early + late) // 2
                early, late = (middle, late) if _offset(middle) == before else (early, middle)
            changes.append((late, _offset(late)))
    return digest(changes)


def _offset(moment_s: int) -> tuple[int, str]:
    local = time.localtime(moment_s)
    return local.tm_gmtoff, local.tm_zone


def sources() -> Iterator[Path]:
    """Every file whose code has a say in a cached answer."""
    for package, names in (
        (tstick, ("cache", "domain", "history", "store")),
        (tstick_firmware, ("detectors", "shared")),  # The rules use their limits and formats.
    ):
        for name in names:
            yield from sorted(Path(package.__path__[0], name).rglob("*.py"))


def _of_code() -> str | None:
    """None if the files may not be the code that runs: they are newer than it, or not there."""
    try:
        files = list(sources())
        contents = [sha256(file.read_bytes()).digest() for file in files]
        edited = any(file.stat().st_mtime > tstick.LOADED_AT for file in files)
    except OSError:
        return None
    return (
        None
        if edited or Path(__file__) not in files
        else digest(sys.version, sys.byteorder, contents)
    )


CODE = _of_code()
