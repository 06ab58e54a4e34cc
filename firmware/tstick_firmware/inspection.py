"""The USB commands that look at the running instrument, for `tstick check` and `tstick flash`."""

from tstick_firmware import records
from tstick_firmware.detectors.samples import FSR_RAIL, PASSES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from tstick_firmware.detectors.monitor import Monitor
    from tstick_firmware.logbook import Logbook
    from tstick_firmware.supervisor import Supervisor


class Inspection:
    def __init__(self, logbook: "Logbook", monitor: "Monitor", supervisor: "Supervisor") -> None:
        self._logbook = logbook
        self._monitor = monitor
        self._supervisor = supervisor

    def commands(self) -> "dict[str, Callable]":
        return {"live": self._live, "self_test": self._self_test, "set_fsr_rest": self._set_rest}

    def _live(self) -> dict:
        monitor = self._monitor
        readings = monitor.readings
        return {
            "uptime_ms": self._logbook.clock.uptime_ms(),
            "passes": monitor.pace.passes + monitor.samples[PASSES],
            "accel_mg": list(readings.accel_mg),
            "gyro_mdps": list(readings.gyro_mdps),
            "touch": list(readings.touch),
            "fsr": readings.fsr,
            "pressed": readings.pressed,
            "presses": monitor.button.presses,
            "bursts": monitor.motion.shakes + monitor.motion.jabs,
            "battery_percent": readings.battery_percent,
            "battery_left_s": readings.battery_left_s,
            "plugged_in": monitor.battery.plugged_in,
            "faults": monitor.faults.present(),
        }

    def _self_test(self) -> dict:
        """Write a heartbeat, read it back, and name the chips."""
        journal = self._logbook.journal
        read_back = False
        if self._logbook.closed or self._logbook.heartbeat():
            seq = journal.next_seq - 1
            record = bytes(journal.read(seq, 1)[0])
            read_back = records.size_at(record) > 0 and records.seq_at(record) == seq
        sensors = [
            {"role": s.chip.role, "model": s.chip.model, "unit": s.chip.unit, "working": s.working}
            for s in self._supervisor.sensors
        ]
        return {"record_read_back": read_back, "sensors": sensors}

    def _set_rest(self, level: int) -> None:
        if type(level) is not int or not 0 <= level < FSR_RAIL:
            raise ValueError("the rest level must be a whole number from 0 to %d" % (FSR_RAIL - 1))
        self._monitor.fsr.calibrate(level)
