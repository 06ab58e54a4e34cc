"""Teach the stick what its sensors read at rest."""

from dataclasses import dataclass

from tstick.device.checking.guide import Trial
from tstick.device.client import Client
from tstick.device.settings import read_settings, restart, write_settings
from tstick_firmware.detectors.samples import FSR_RAIL

_FSR_MARGIN = 50  # so that a stick at rest sends no squeeze
_FSR_TOLERANCE = 25
_GYRO_TOLERANCE_MDPS = 300
_MAX_BIAS_MDPS = 50_000


@dataclass(frozen=True)
class Calibration:
    """None for a sensor that was not shown to work, or was never seen at rest."""

    fsr_rest: int | None = None
    gyro_bias_mdps: list[int] | None = None


def calibrate(client: Client, trial: Trial) -> Calibration:
    """Store the rest levels. The stick is restarted only if a setting had to change."""
    if trial.outcome("rest").result not in ("passed", "failed"):
        return Calibration()
    stored = read_settings(client)
    changes: dict[str, object] = {}
    fsr_rest = bias = None
    if (
        trial.outcome("squeeze").result == "passed"
        and trial.rest.fsr_rest() < FSR_RAIL - _FSR_MARGIN
    ):
        fsr_rest = trial.rest.fsr_rest()
        client.call("set_fsr_rest", level=fsr_rest)
        if abs(fsr_rest + _FSR_MARGIN - stored["fsr_offset"]) > _FSR_TOLERANCE:
            changes["fsr_offset"] = fsr_rest + _FSR_MARGIN
    measured = trial.rest.gyro_bias_mdps()
    if trial.outcome("shake").result == "passed" and max(map(abs, measured)) <= _MAX_BIAS_MDPS:
        bias = measured
        pairs = zip(bias, stored["gyro_bias_mdps"], strict=True)
        if any(abs(new - old) > _GYRO_TOLERANCE_MDPS for new, old in pairs):
            changes["gyro_bias_mdps"] = bias
    if changes:
        write_settings(client, changes)
        restart(client)
    return Calibration(fsr_rest, bias)
