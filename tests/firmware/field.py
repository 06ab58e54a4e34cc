"""Plays scenarios through the virtual stick, syncs them, and reads them by the host's rules."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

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
    "battery_missing",
    "battery_failed",
)
_NEED_A_GAUGE = ("gauge_absent", "battery_missing", "battery_worn", "battery_hot")


def kinds_on(board_name):
    """The fault kinds that this board has the means to see."""
    board = load_board(board_name)
    unseen = _NEED_A_GAUGE if board.battery.chip == "adc" else ()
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

    def first_report_s(self, fault):
        """The uptime at which the stick first logged this fault."""
        return next(e.at.uptime_ms / 1000 for e in self.of(FaultStart) if e.fault == fault)


def season(runs, board="5gw-trill", **keys):
    """What the host knows of a new stick after these runs and one sync."""
    scenario = Scenario(board=board, name="TStick_501", run=runs, **keys)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with serve(scenario, folder / "flash") as stick, Store.open(folder / "store") as store:
            sync_port(stick.port, store)
            evidence = store.evidence()
            return Season(list(evidence.logs[0].events), derive_history(evidence).instruments[0])
