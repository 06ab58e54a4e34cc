"""What a running stick senses at one moment."""

from dataclasses import dataclass, field

from tstick.device.client import Client
from tstick_firmware.shared.records import UNKNOWN_PERCENT


@dataclass(frozen=True)
class PresentFault:
    name: str
    unit: int
    suspected: bool
    channels: tuple[int, ...]


@dataclass(frozen=True)
class Live:
    """`passes`, `presses` and `bursts` (shakes and jabs) count from boot."""

    uptime_ms: int
    passes: int
    accel_mg: tuple[int, ...]
    gyro_mdps: tuple[int, ...]
    touch: tuple[int, ...]
    fsr: int
    pressed: bool
    presses: int
    bursts: int
    battery_percent: int | None
    battery_left_s: int
    faults: tuple[PresentFault, ...]
    failed_calls: dict[str, str] = field(default_factory=dict, hash=False)
    """The error of each service for which ESP-IDF is failing."""

    @property
    def touched(self) -> frozenset[int]:
        return frozenset(channel for channel, level in enumerate(self.touch) if level)


def read_live(client: Client) -> Live:
    """Ask the stick. Nothing is logged."""
    said = client.call("live")
    return Live(
        said["uptime_ms"],
        said["passes"],
        tuple(said["accel_mg"]),
        tuple(said["gyro_mdps"]),
        tuple(said["touch"]),
        said["fsr"],
        said["pressed"],
        said["presses"],
        said["bursts"],
        None if said["battery_percent"] == UNKNOWN_PERCENT else said["battery_percent"],
        said["battery_left_s"],
        tuple(
            PresentFault(name, unit, guess, tuple(on)) for name, unit, guess, on in said["faults"]
        ),
        said.get("failed_calls", {}),
    )
