"""Turns a pass's readings into its OSC bundle."""

from array import array

from tstick_firmware.native import const, micropython, ptr32
from tstick_firmware.play.bundle import ALWAYS, Bundle, pad
from tstick_firmware.play.motion import Motion
from tstick_firmware.play.orientation import Orientation
from tstick_firmware.play.taps import Taps
from tstick_firmware.play.touch import Touch
from tstick_firmware.readings import Readings
from tstick_firmware.records import FAULTS, UNKNOWN_PERCENT

_FSR_TOP = const(4095)
_BATTERY_EVERY_S = const(5)
_NO_ESTIMATE_S = const(368_634)  # the gauge's 0xFFFF, which stock passes on as 102.4 hours
_LAST_COUNT = const(0x3FFFFFFF)
_NO_FIELD = 1 << FAULTS.index("magnetometer_absent")
_NO_MOTION = sum(
    1 << FAULTS.index(fault)
    for fault in ("imu_absent", "imu_frozen", "imu_range", "imu_reset", "bus_down")
)


class Signals:
    """Each gesture writes straight into its own window on the bundle's values."""

    def __init__(
        self,
        settings: dict,
        imu_chip: str,
        readings: Readings,
        taps: Taps,
        chip_id: bytes,
        log_id: bytes,
        run: int,
    ) -> None:
        from tstick_firmware.play import addresses  # here, so that startup can unload it

        self.announced_faults = 0
        self._readings = readings
        self._taps = taps
        self._prefix = "/%s/" % settings["name"]
        self._fsr_offset = settings["fsr_offset"]
        self._gyro_bias_mdps = array("i", settings["gyro_bias_mdps"])
        # The LSM9DS1's axes are left-handed. Stock turns the ICM-20948's X and Y round.
        left_handed = imu_chip == "lsm9ds1"
        self._xy_sign = 1 if left_handed else -1
        self._groups = ALWAYS
        self._battery_group, self._fault_group = addresses.BATTERY, addresses.FAULT_MASK
        self._second = -1
        self._battery_due_s = 0

        self._channels = channels = len(readings.touch)
        layout = addresses.messages(channels, imu_chip, chip_id.hex(), log_id.hex())
        self._bundle = Bundle(self._prefix, layout)
        values = self._bundle.values
        self._pressure = values("raw/fsr", 2)
        self._touch = Touch(
            values("instrument/touch/all", 4 + 2 * channels),
            values("instrument/brush", 5),
            values("instrument/rub", 5),
        )
        self._raw_motion = values("raw/accl", 9)
        self._gyro = values("raw/gyro", 3)
        self._orientation = Orientation(values("orientation", 4), values("ypr", 3), left_handed)
        self._motion = Motion(
            values("instrument/shakexyz", 3),
            values("instrument/jabxyz", 3),
            settings["jab_threshold"],
        )
        self._button = values("instrument/button/count", 4)
        self._battery = values("battery/percentage", 4)
        self._test = values("test/counter", 2)
        self._faults = values("health/faults", 1)
        self._stick = values("health/stick", 2)
        self._run = run
        self._bundle.forget_addresses()

    @micropython.native
    def step(self, elapsed_ms: int, uptime_s: int, faults: int, loop_us: int) -> memoryview:
        """This pass's bundle, good until the next call."""
        readings = self._readings
        fsr, offset = readings.fsr, self._fsr_offset
        self._pressure[0] = fsr
        self._pressure[1] = ((fsr - offset) << 14) // (_FSR_TOP - offset) if fsr > offset else 0
        self._touch.step(readings.touch, self._channels, elapsed_ms)
        self._move(elapsed_ms, faults)
        _show_taps(self._button, self._taps.count, self._taps.finished)

        test = self._test
        test[0] = test[0] + 1 if test[0] < _LAST_COUNT else 0
        test[1] = loop_us
        self._faults[0] = faults
        if uptime_s == self._second:
            return self._bundle.packet(self._groups)
        self._begin_second(uptime_s)
        return self._bundle.packet(self._groups | self._fault_group)

    def skip(self) -> None:
        """Count a pass in which nothing can be sent."""
        test = self._test
        test[0] = test[0] + 1 if test[0] < _LAST_COUNT else 0
        self._orientation.restart()
        self._motion.restart()

    def announce(self, faults: int) -> list:
        """A `health/fault` message for each fault that started or cleared since the last call."""
        changed = faults ^ self.announced_faults
        self.announced_faults = faults
        head = pad(self._prefix + "health/fault") + pad(",si")
        return [
            head + pad(name) + bytes((0, 0, 0, faults >> code & 1))
            for code, name in enumerate(FAULTS)
            if changed >> code & 1
        ]

    @micropython.native
    def _move(self, elapsed_ms: int, faults: int) -> None:
        readings, raw = self._readings, self._raw_motion
        accel_mg, field_nt = readings.accel_mg, readings.field_nt
        has_field = _show_motion(
            raw, accel_mg, self._xy_sign, readings.gyro_mdps, self._gyro_bias_mdps, field_nt
        )
        if faults:
            has_field = has_field and not faults & _NO_FIELD
            if faults & _NO_MOTION:
                # Hold the pose and let the shake fade, so that a bad IMU plays no gestures.
                self._orientation.restart()
                self._motion.rest(elapsed_ms)
                return
        self._orientation.step(accel_mg, self._gyro, field_nt if has_field else None, elapsed_ms)
        self._motion.step(raw, elapsed_ms)

    def _begin_second(self, uptime_s: int) -> None:
        self._second = uptime_s
        self._stick[0] = self._run
        self._stick[1] = uptime_s
        readings = self._readings
        if uptime_s >= self._battery_due_s and readings.battery_percent != UNKNOWN_PERCENT:
            self._battery_due_s = uptime_s + _BATTERY_EVERY_S
            self._groups |= self._battery_group
            has_gauge = readings.battery_design_mah > 0
            self._battery[0] = readings.battery_percent
            self._battery[1] = readings.battery_ma
            self._battery[2] = readings.battery_left_s or (_NO_ESTIMATE_S if has_gauge else 0)
            self._battery[3] = readings.battery_mv


@micropython.viper
def _show_taps(button: ptr32, count: int, finished: int) -> int:
    button[0] = count
    for taps in range(1, 4):
        button[taps] = 1 if finished == taps else 0
    return 0


@micropython.viper
def _show_motion(
    raw: ptr32, accel: ptr32, xy_sign: int, gyro: ptr32, bias: ptr32, field: ptr32
) -> bool:
    """Fill `raw/accl`, `raw/gyro` and `raw/magn`, and say whether there is a field."""
    for axis in range(3):
        raw[axis] = accel[axis] * xy_sign if axis < 2 else accel[axis]
        raw[3 + axis] = gyro[axis] - bias[axis]
        raw[6 + axis] = field[axis]
    return (field[0] | field[1] | field[2]) != 0
