"""The journal's wear and capacity, on littlefs over simulated NOR flash."""

from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.figure import Figure
from tests.firmware.log.journal_rig import erases_an_hour, erases_in_a_show, events, run_case
from tstick.domain.events import FaultStart, Heartbeat

_LIFE_HOURS = 6000


def figures():
    erases = run_case("erases", 30)
    yield Figure("erases for the first 1,000 durable records", erases[0], at_most=20)
    yield Figure("on average once the log wraps", sum(erases[10:]) / len(erases[10:]), at_most=18)
    yield Figure("most erases for any 1,000 of 30,000, past a wrap", max(erases), at_most=20)
    mixed = run_case("erases_with_recordings", 22)[10:]
    yield Figure("on average with a recorded fault every 2 h", sum(mixed) / len(mixed), at_most=20)
    yield Figure("  most for any 1,000", max(mixed))
    with TemporaryDirectory() as folder:
        hourly = erases_an_hour(48, Path(folder) / "flash")
    yield Figure("erases an hour in 48 h of healthy playing, whole firmware", hourly, at_most=2)
    with TemporaryDirectory() as folder:
        shows = [erases_in_a_show(3, Path(folder) / str(n), 0.1 + 0.7 * n) for n in range(10)]
    yield Figure("most erases in any of ten shows of 3 h, after the boot", max(shows), at_most=0)

    yield Figure("flash for 300 h", run_case("hours_of_use", 300)["most_bytes"] / 1000, "kB", 1000)
    state = run_case("hours_of_use", _LIFE_HOURS)
    kept = events(state)
    beats = [event.at for event in kept if isinstance(event, Heartbeat)]
    thinned = max(late.use_s for early, late in pairwise(beats) if late.use_s - early.use_s > 300)
    first_fault = next(event.at for event in kept if isinstance(event, FaultStart))
    yield Figure(f"most flash in {_LIFE_HOURS:,} h", state["most_bytes"] / 1000, "kB", 1000)
    yield Figure("hours kept whole", _LIFE_HOURS - thinned / 3600, at_least=300)
    yield Figure(
        "hours of faults and runs kept", _LIFE_HOURS - first_fault.use_s / 3600, at_least=2000
    )
    yield Figure("hours missing from the total", _LIFE_HOURS - beats[-1].use_s / 3600, at_most=0)
