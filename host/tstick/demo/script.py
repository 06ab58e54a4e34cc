"""The demo's script: which sticks there are, and what befalls them. All of it is made up."""

import random
from dataclasses import dataclass

from tstick.domain.entries import Action
from tstick.virtual.scenario import Battery, Fault, LastBoot, Run, Scenario

TERMS = 3
RUNS_IN_TERM = 8
TERM_DAYS = 60


@dataclass(frozen=True)
class Fix:
    """What the technician does once the term's sync has shown the fault."""

    component: str
    action: Action
    repair_hours: float
    cost: float


@dataclass(frozen=True)
class Mishap:
    """A fault in one run of one term, both counted from 1."""

    term: int
    run: int
    fault: Fault
    fix: Fix | None = None


@dataclass(frozen=True)
class Stick:
    name: str
    board: str
    mishaps: tuple[Mishap, ...] = ()
    battery: Battery | None = None


def _dropout(term: int, run: int) -> Mishap:
    return Mishap(term, run, Fault(kind="capsense_absent", at_minute=25, seconds=0.5))


FLEET = (
    Stick(
        "TStick_501",
        "5gw-trill",
        (Mishap(2, 6, Fault(kind="imu_absent", at_minute=30), Fix("imu", "replace", 2.0, 45)),),
    ),
    Stick(
        "TStick_502",
        "5gw-trill",
        (_dropout(1, 5), *(_dropout(3, run) for run in (4, 5, 6, 7, 8))),
    ),
    Stick(
        "TStick_503",
        "5gw-enchanti",
        (Mishap(3, 7, Fault(kind="touch_stuck", at_minute=15, channels=[21, 22])),),
        Battery(health=0.85, cycles=240, fade_per_cycle=0.01),
    ),
    Stick(
        "TStick_191",
        "4gw-lolin-capsense",
        (
            Mishap(
                1,
                6,
                Fault(kind="bus_down", at_minute=40, seconds=6),
                Fix("connectors", "repair", 0.5, 1),
            ),
            Mishap(
                3,
                3,
                Fault(kind="bus_down", at_minute=20, seconds=12),
                Fix("connectors", "replace", 1.5, 6),
            ),
        ),
    ),
    Stick(
        "TStick_192",
        "4gw-tinypico-trill",
        (
            Mishap(1, 7, Fault(kind="fsr_short", at_minute=50), Fix("fsr", "replace", 1.0, 20)),
            Mishap(
                2,
                8,
                Fault(kind="bus_down", at_minute=35, seconds=5),
                Fix("connectors", "repair", 0.75, 1),
            ),
        ),
    ),
)


LAST_NIGHT = Scenario(
    board=FLEET[0].board,
    name=FLEET[0].name,
    stride_seconds=12,
    run=[
        Run(
            minutes=75,
            battery_percent=100,
            faults=[
                Fault(kind="capsense_absent", at_minute=18, seconds=0.5),
                Fault(kind="imu_absent", at_minute=42, seconds=8),
            ],
        )
    ],
    serve=LastBoot(activity="play", battery_percent=90),
)
"""A show after the season, which the workbench's demo has yet to sync."""


def scenario_for(stick: Stick, term: int) -> Scenario:
    """One term of rehearsals and shows, each on a full charge."""
    chance = random.Random(f"{stick.name} {term}")
    runs = [
        Run(
            minutes=chance.randrange(60, 135, 5),
            ends="switch_off" if stick.board.startswith("4gw") else "sleep",
            battery_percent=100,
            faults=[one.fault for one in stick.mishaps if (one.term, one.run) == (term, run)],
        )
        for run in range(1, RUNS_IN_TERM + 1)
    ]
    return Scenario(
        board=stick.board,
        name=stick.name,
        seed=chance.getrandbits(30),
        stride_seconds=12,
        battery=stick.battery if stick.battery and term == 1 else Battery(),
        run=runs,
    )
