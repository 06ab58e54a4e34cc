"""What flashing asks of the logging firmware, when that is what a stick runs."""

import time
from dataclasses import dataclass
from pathlib import Path

from tstick.device.client import Hello, NoAnswerError, connect
from tstick.device.flashing.plug import Plug
from tstick.device.flashing.progress import Steps
from tstick.device.settings import read_settings
from tstick.device.sync import sync
from tstick.errors import TStickError
from tstick.store import Store
from tstick_firmware.shared.settings import SECRETS

GREETING_S = 5.0
RESTART_S = 30.0

_SENSORS_STARTED_MS = 3500
_SAFE_MODE_CURES = {
    "settings": "Set them again with `tstick config`.",
    "board profile": "Run `tstick flash` again, with --board.",
}


@dataclass(frozen=True)
class Sensor:
    """A chip as the firmware names it."""

    role: str
    model: str
    unit: int
    working: bool


def greet_and_sync(plug: Plug, store_path: Path, steps: Steps) -> Hello | None:
    """If our firmware answers, bring its records into the store. Otherwise return None."""
    try:
        with connect(plug.port, GREETING_S) as client:
            hello = client.hello()
    except NoAnswerError:
        return None
    if hello.log_id:
        steps.begin(f"{hello.name} runs the logging firmware. Syncing it first")
        with connect(plug.port) as client, Store.open(store_path) as store:
            sync(client, store, lambda done, total: steps.percent(100 * done / total))
    return hello


def settings_to_keep(plug: Plug) -> dict[str, object]:
    """What can outlast an erase. No password leaves a stick, so its network is left out too."""
    with connect(plug.port) as client:
        values = read_settings(client)
    return {key: value for key, value in values.items() if key not in (*SECRETS, "wifi_ssid")}


def enter_maintenance(plug: Plug) -> None:
    """Restart the stick without its watchdog, which would cut a copy short."""
    with connect(plug.port) as client:
        client.call("reboot", maintenance=True)


def prove_working(plug: Plug, store_path: Path) -> tuple[Hello, tuple[Sensor, ...]]:
    """Wait for the new firmware, have it test itself, and sync what it has logged."""

    def self_test(port: str) -> tuple[Hello, bool, tuple[Sensor, ...]]:
        with connect(port, GREETING_S) as client:
            hello = client.hello()
            time.sleep(max(0, _SENSORS_STARTED_MS - hello.uptime_ms) / 1000)
            result = client.call("self_test")
        sensors = tuple(Sensor(**sensor) for sensor in result["sensors"])
        return hello, result["record_read_back"], sensors

    try:
        hello, read_back, sensors = plug.keep_trying(self_test, RESTART_S)
    except TStickError as error:
        raise TStickError(
            f"The files are installed, but the firmware does not answer on {plug.port}. Unplug the "
            "stick, restart it, plug it in again, and run `tstick flash` once more."
        ) from error
    if not read_back:
        raise TStickError(
            f"{hello.name} runs, but could not write a record and read it back, so it will log "
            "nothing. Run `tstick flash --erase`; see docs/flashing.md if that fails too."
        )
    if trouble := hello.extras.get("safe_mode"):
        cure = _SAFE_MODE_CURES.get(trouble, "Run `tstick flash --erase` to start afresh.")
        raise TStickError(
            f"The files are installed, but {hello.name} is in safe mode ({trouble}). {cure}"
        )
    with connect(plug.port) as client, Store.open(store_path) as store:
        sync(client, store)
    return hello, sensors
