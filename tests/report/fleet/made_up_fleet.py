"""Fill a store with a made-up fleet, quickly and without firmware."""

import random
from datetime import timedelta

from tests.history.scripted_log import ScriptedLog, fault
from tstick.domain.entries import Repair
from tstick.store import Store

RATES_PER_HOUR = {"imu_absent": 4e-4, "fsr_short": 8e-4, "touch_stuck": 1e-3, "bus_down": 2e-3}
BLAME = {
    "imu_absent": "imu",
    "fsr_short": "fsr",
    "touch_stuck": "touchsensor",
    "bus_down": "connectors",
}


def fill(path, sticks, hours, seed=1):
    """Two-hour runs every other day. Each failure is synced and repaired at once."""
    chance = random.Random(seed)
    with Store.open(path) as store:
        for number in range(sticks):
            old = number % 3 == 2
            log = ScriptedLog(
                f"TStick_{501 + number}", "4gw" if old else "5gw", f"0253494d{number:04x}"
            )
            repairs = []
            for run in range(round(hours / 2)):
                broken = [
                    n
                    for n, rate in RATES_PER_HOUR.items()
                    if chance.random() < rate * (4 if old else 2)
                ][:1]
                faults = [fault(name, chance.uniform(0.1, 1.9)) for name in broken]
                if chance.random() < 0.02:
                    faults.append(fault("capsense_absent", chance.uniform(0.1, 1.9), 0.5))
                capacity = (
                    0
                    if old
                    else round(2000 - 600 * run / hours * (1 + number % 2 / 2) + chance.gauss(0, 8))
                )
                log.play(2, *faults, full_mah=capacity).now += timedelta(days=2)
                if broken or run % 10 == 9:
                    log.sync(*(fault(name) for name in broken))
                repairs += (
                    Repair(
                        log.source.chip_id,
                        BLAME[name],
                        "replace",
                        log.moment(),
                        chance.uniform(0.5, 2),
                        12,
                    )
                    for name in broken
                )
            log.sync().save(store)
            store.add_entries(repairs)
