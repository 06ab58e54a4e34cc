"""Plays scenarios through the virtual stick, syncs them, and reads them by the host's rules."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from random import Random

from tstick.device.sync import sync_port
from tstick.domain.events import FaultStart
from tstick.domain.history import Instrument
from tstick.files.boards import load_board
from tstick.history.derive import derive_history
from tstick.store import Store
from tstick.virtual.scenario import Scenario
from tstick.virtual.stick import serve

BOARDS = (
    "4gw-lolin-capsense",
    "4gw-lolin-trill",
    "4gw-tinypico-capsense",
    "4gw-tinypico-trill",
    "5gw-trill",
    "5gw-enchanti",
    "5gw-rev4-trill",
)

# Each fault kind's component, and what the manual says should come of it.
EXPECTED = {
    "imu_absent": ("imu", "counted"),
    "imu_frozen": ("imu", "counted"),
    "imu_range": ("imu", "counted"),
    "imu_reset": ("imu", "glitch"),
    "magnetometer_absent": ("imu", "counted"),
    "capsense_absent": ("capsense", "counted"),
    "capsense_frozen": ("capsense", "counted"),
    "capsense_range": ("capsense", "counted"),
    "capsense_reset": ("capsense", "glitch"),
    "touch_stuck": ("touchsensor", "counted"),
    "touch_dead": ("touchsensor", "suspected"),
    "fsr_open": ("fsr", "counted"),
    "fsr_short": ("fsr", "counted"),
    "fsr_drift": ("fsr", "glitch"),
    "button_stuck": ("button", "counted"),
    "button_chatter": ("button", "counted"),
    "bus_down": ("connectors", "counted"),
    "bus_stuck": ("connectors", "glitch"),
    "shake_dropouts": ("connectors", "counted"),
    "gauge_absent": ("battery", "counted"),
    "battery_missing": ("battery", "counted"),
    "battery_failed": ("battery", "counted"),
    "battery_sag": ("battery", "glitch"),
    "battery_worn": ("battery", "glitch"),
    "battery_hot": ("battery", "glitch"),
    "loop_slow": ("esp32", "counted"),
    "crash": ("esp32", "counted"),
    "hang": ("esp32", "counted"),
}
HARD = (
    "imu_absent",
    "imu_frozen",
    "imu_range",
    "magnetometer_absent",
    "capsense_absent",
    "capsense_frozen",
    "capsense_range",
    "fsr_open",
    "fsr_short",
    "bus_down",
    "gauge_absent",
    "battery_failed",
)
_NEED_A_GAUGE = ("gauge_absent", "battery_missing", "battery_worn")


def kinds_on(board_name):
    """The fault kinds that this board has the means to see."""
    board = load_board(board_name)
    unseen = _NEED_A_GAUGE if board.battery.chip == "adc" else ()
    if board.battery.thermistor != "cell":
        unseen += ("battery_hot",)
    if board.touch.chip == "enchanti":
        unseen += ("capsense_reset",)  # it has no settings to lose
    return [kind for kind in EXPECTED if kind not in unseen]


@dataclass(frozen=True)
class Season:
    events: list
    stick: Instrument

    def of(self, event_type):
        return [event for event in self.events if type(event) is event_type]

    @property
    def failures(self):
        return [(failure.component, failure.status) for failure in self.stick.failures]

    def reports_s(self, fault):
        """The uptimes at which the stick logged the start of this fault."""
        return [one.at.uptime_ms / 1000 for one in self.of(FaultStart) if one.fault == fault]


def season(runs, board="5gw-trill", **keys):
    """What the host knows of a new stick after these runs and one sync."""
    scenario = Scenario(board=board, name="TStick_501", run=runs, **keys)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with serve(scenario, folder / "flash") as stick, Store.open(folder / "store") as store:
            sync_port(stick.port, store)
            evidence = store.evidence()
            return Season(list(evidence.logs[0].events), derive_history(evidence).instruments[0])


def every_fault(board):
    """One long run in which each fault comes and goes. Returns it, and when each began.

    Five healthy hours lie between two failures of one part, so that each is its own failure.
    """
    rounds = (
        ("bus_stuck", "imu_absent", "capsense_absent", "fsr_open", "button_stuck", "gauge_absent"),
        ("imu_frozen", "capsense_frozen", "fsr_short", "battery_missing", "bus_down", "loop_slow"),
        ("imu_range", "capsense_range", "button_chatter", "battery_failed", "touch_stuck"),
        ("magnetometer_absent", "shake_dropouts", "imu_reset", "capsense_reset", "crash"),
        ("battery_sag", "battery_hot", "battery_worn", "fsr_drift", "touch_dead", "hang"),
    )
    seconds = {"touch_stuck": 900, "touch_dead": 9000, "fsr_drift": 2400, "loop_slow": 20}
    seconds |= dict.fromkeys(("button_stuck", "shake_dropouts", "battery_worn", "battery_hot"), 170)
    seconds |= {"battery_missing": 170, "battery_sag": 30, "button_chatter": 4}
    minutes = {
        kind: 20 + 345 * number + 4 * place
        for number, kinds in enumerate(rounds)
        for place, kind in enumerate(kinds)
        if kind in kinds_on(board)
    }
    faults = [
        {"kind": kind, "at_minute": minute, "seconds": seconds.get(kind, 3)}
        for kind, minute in minutes.items()
    ]
    played = season([{"minutes": 1600, "faults": faults}], board, stride_seconds=19)
    # A stuck bus is logged in the pass that meets it, which ties uptime to the scenario's time.
    boot_s = 60 * minutes["bus_stuck"] - played.reports_s("bus_down")[0]
    return played, {kind: 60 * minute - boot_s for kind, minute in minutes.items()}


def delays_s(played, began_s):
    """How long after it began each hard fault was on flash."""
    return {
        kind: min(at_s - start_s for at_s in played.reports_s(kind) if at_s > start_s - 0.1)
        for kind, start_s in began_s.items()
        if kind in HARD
    }


def healthy_runs(board, hours, seed):
    """Everything that a sound stick goes through, at random."""
    chance = Random(seed)
    endings = ["sleep", "flat_battery", "reset", "switch_off"]
    activities = ["play", "grip", "shake", "idle", "charge", "play", "play"]
    runs = []
    while (left := 60 * hours - sum(run["minutes"] for run in runs)) > 0:
        activity = activities[len(runs) % len(activities)]
        minutes = max(10, min(left, chance.uniform(0.3, 1.7) * min(180, 60 * hours / 7)))
        ends = endings[(len(runs) + seed) % 4]
        gestures = [
            {"kind": "squeeze", "amount": 1, "seconds": chance.uniform(1, 300)},
            {"kind": "touch", "amount": chance.random(), "seconds": chance.uniform(1, 60)},
            {"kind": "shake", "amount": 14, "seconds": 3},
            {"kind": "press", "seconds": chance.uniform(0.1, 8)},
        ]
        troubles = [{"kind": chance.choice(["wifi_absent", "laptop_absent"]), "seconds": 120}]
        runs.append(
            {
                "minutes": minutes,
                "activity": activity,
                "ends": "sleep" if (activity, ends) == ("charge", "flat_battery") else ends,
                "tick_wrap_at_minute": chance.uniform(0.01, minutes),
                "faults": [one | {"at_minute": chance.uniform(0, minutes)} for one in troubles],
                "gestures": [
                    one | {"at_minute": chance.uniform(1, minutes - 6)}
                    for one in chance.sample(gestures, 2 * (activity == "play"))
                ],
            }
        )
    if board.startswith("4gw") and seed % 2:
        runs[0]["faults"].append({"kind": "wires_swapped"})
    return runs
