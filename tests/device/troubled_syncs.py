"""Seeded syncs over bad links, for the tests to take a share of and a benchmark to run in full."""

import sqlite3
from collections import Counter
from contextlib import closing, contextmanager
from random import Random

from tests.device.air import air
from tests.device.lockstep import HostKilled, SerialLine, Trouble, lockstep_stick
from tstick.device.client import Client, NoAnswerError
from tstick.device.reach import sticks_in_reach
from tstick.device.sync import sync
from tstick.store import Store

_SYNCS_TO_A_LOG = 25
_TRIES = 20


def stored_records(path):
    """The raw records of the newest log, read without the store's own code."""
    query = "SELECT raw FROM records WHERE log = (SELECT max(id) FROM logs) ORDER BY seq"
    with closing(sqlite3.connect(path)) as connection:
        return [raw for (raw,) in connection.execute(query)]


def sync_over(link, path):
    with closing(link), Store.open(path) as store:
        return sync(Client(link), store)


def sync_over_ble(name, path):
    with sticks_in_reach(None, name, every=False) as [(_, open_link)]:
        return sync_over(open_link(), path)


@contextmanager
def _syncing(kind, stick, path):
    """A function that syncs once through given trouble, at an MTU that only BLE heeds."""
    if kind == "serial":
        line = SerialLine(stick)  # one line throughout, so a killed host leaves its reply on it

        def once(trouble, _mtu):
            line.trouble = trouble
            sync_over(line, path)

        yield once
        return
    with air(stick) as radio:

        def once(trouble, mtu):
            radio.trouble, radio.mtu = trouble, mtu
            sync_over_ble(stick.name, path)

        yield once


def troubled_syncs(kind, seeds, path):
    """The seeds that left the store unlike the stick's log, and a count of each mishap.

    Like a person, this runs a sync again if it is killed or gives up, on a link just as bad.
    """
    wrong, mishaps = [], Counter()
    with lockstep_stick(kind) as stick, _syncing(kind, stick, path) as once:
        for seed in seeds:
            random = Random(seed)
            if seed % _SYNCS_TO_A_LOG == 0:
                stick.wipe()
            stick.write_records(random.randint(1, 90 if kind == "serial" else 40))
            trouble = Trouble(
                random,
                byte_rate=random.choice([0, 1e-4, 5e-4]),
                loss_rate=random.choice([0, 0.01, 0.03]),
                event_rate=random.choice([0, 0.03 if kind == "serial" else 0.01]),
            )
            for _ in range(_TRIES):
                try:
                    once(trouble, random.choice([23, 247]))
                    break
                except HostKilled:
                    pass
                except NoAnswerError:
                    mishaps["gave up"] += 1
            mishaps.update(trouble.happened)
            if stored_records(path) != stick.log:
                wrong.append(seed)
    return wrong, mishaps
