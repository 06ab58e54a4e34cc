"""Turns a pass's readings into its OSC bundle."""

from array import array

from tstick_firmware.play.motion import NO_ACCELERATION, follow_motion, new_motion, restart_motion
from tstick_firmware.play.orientation import Orientation
from tstick_firmware.play.packets import pad
from tstick_firmware.play.taps import Taps
from tstick_firmware.play.touch import follow_touch
from tstick_firmware.shared.native import (
    Callable,
    Generator,
    const,
    micropython,
    ptr32,
    resumable,
)
from tstick_firmware.shared.readings import Readings
from tstick_firmware.shared.records import FAULTS, UNKNOWN_PERCENT

_FSR_TOP = const(4095)
_BATTERY_EVERY_S = const(5)
_NO_ESTIMATE_S = const(368_634)  # the gauge's 0xFFFF, which stock passes on as 102.4 hours
_LAST_COUNT = const(0x3FFFFFFF)
_NO_FIELD = 1 << FAULTS.index("magnetometer_absent")
_NO_MOTION = sum(
    1 << FAULTS.index(fault)
    for fault in ("imu_absent", "imu_frozen", "imu_range", "imu_reset", "bus_down")
)
# Places among the values from `raw/fsr` on, which `addresses` orders.
_SQUEEZE = const(1)
_ACCEL = const(6)
_GYRO = const(9)
_FIELD = const(12)
_COUNTER = const(22)
# The trim begins with the gyro's bias.
_XY_SIGN = const(3)
_FSR_OFFSET = const(4)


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
        from tstick_firmware.play import addresses  # here, so that startup can unload them
        from tstick_firmware.play.bundle import ALWAYS, Bundle

        self.announced_faults = 0
        self._readings = readings
        self._prefix = "/%s/" % settings["name"]
        self._groups = ALWAYS
        self._battery_group, self._fault_group = addresses.BATTERY, addresses.FAULT_MASK
        self._second = -1
        self._faults = self._battery_due_s = 0
        self._run = run

        channels = len(readings.touch)
        layout = addresses.messages(channels, imu_chip, chip_id.hex(), log_id.hex())
        bundle = Bundle(self._prefix, layout)
        values = bundle.values
        # The LSM9DS1's axes are left-handed. Stock turns the ICM-20948's X and Y round.
        hand = -1 if imu_chip == "lsm9ds1" else 1
        self._orientation = Orientation(values("raw/accl", 16), hand)
        self._motion = new_motion(settings["jab_threshold"])
        self._test = values("test/counter", 2)
        self._battery = values("battery/percentage", 4)
        self._health = values("health/faults", 3)
        trim = array("i", list(settings["gyro_bias_mdps"]) + [-hand, settings["fsr_offset"]])
        touch = follow_touch(
            readings.touch,
            bundle.words("raw/capsense", channels),
            bundle.words("instrument/touch/discrete", channels),
            values("instrument/touch/all", 4),
            values("instrument/brush", 10),
        )
        windows = (
            values("raw/fsr", _COUNTER + 1),
            values("raw/accl", 3),
            values("instrument/shakexyz", 6),
            values("instrument/button/count", 4),
        )
        self._play = resumable(self._bundles(resumable(touch), bundle.packet, taps, trim, *windows))

    def step(self, elapsed_ms: int, uptime_s: int, faults: int, loop_us: int) -> memoryview:
        """This pass's bundle, good until the next call."""
        self._test[1] = loop_us
        if faults != self._faults:
            self._faults = self._health[0] = faults
        if uptime_s != self._second:
            self._begin_second(uptime_s)
        return self._play(elapsed_ms)

    def skip(self) -> None:
        """Count a pass in which nothing can be sent."""
        test = self._test
        test[0] = test[0] + 1 if test[0] < _LAST_COUNT else 0
        self._orientation.settled = False
        restart_motion(self._motion)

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

    def _bundles(
        self,
        touch: "Callable",
        pack: "Callable",
        taps: Taps,
        trim: array,
        shown: memoryview,
        raw: memoryview,
        gestures: memoryview,
        button: memoryview,
    ) -> "Generator[memoryview | None, int, None]":
        readings, orientation, motion = self._readings, self._orientation, self._motion
        accel_mg, gyro_mdps, field_nt = readings.accel_mg, readings.gyro_mdps, readings.field_nt
        show, turn, move = _show_readings, orientation.step, follow_motion
        fault_group = self._fault_group
        packet, tapped, had_field = None, 0, True
        while True:
            elapsed_ms = yield packet
            has_field = show(shown, trim, field_nt, accel_mg, gyro_mdps, readings.fsr)
            touch(elapsed_ms)

            faults = self._faults
            if faults and faults & _NO_MOTION:
                # Hold the pose and let the shake fade, so that a bad IMU plays no gestures.
                orientation.settled = False
                restart_motion(motion)
                move(motion, gestures, NO_ACCELERATION, elapsed_ms)
                restart_motion(motion)
            else:
                if faults and faults & _NO_FIELD:
                    has_field = False
                if has_field is not had_field:
                    orientation.has_field = had_field = has_field
                turn(elapsed_ms)
                move(motion, gestures, raw, elapsed_ms)

            if tapped or not taps.idle:
                tapped = taps.count or taps.finished
                button[0] = taps.count
                for count in range(1, 4):
                    button[count] = 1 if taps.finished == count else 0

            groups = self._groups
            if groups & fault_group:
                self._groups = groups ^ fault_group
            packet = pack(groups)

    def _begin_second(self, uptime_s: int) -> None:
        self._second = uptime_s
        self._groups |= self._fault_group
        self._health[1] = self._run
        self._health[2] = uptime_s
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
def _show_readings(
    shown: ptr32, trim: ptr32, field: ptr32, accel: ptr32, gyro: ptr32, fsr: int
) -> bool:
    """Count the pass and fill what needs no history. Says whether there is a magnetic field."""
    shown[_COUNTER] = shown[_COUNTER] + 1 if shown[_COUNTER] < _LAST_COUNT else 0
    offset = trim[_FSR_OFFSET]
    shown[0] = fsr
    shown[_SQUEEZE] = ((fsr - offset) << 14) // (_FSR_TOP - offset) if fsr > offset else 0
    shown[_ACCEL] = accel[0] * trim[_XY_SIGN]
    shown[_ACCEL + 1] = accel[1] * trim[_XY_SIGN]
    shown[_ACCEL + 2] = accel[2]
    shown[_GYRO] = gyro[0] - trim[0]
    shown[_GYRO + 1] = gyro[1] - trim[1]
    shown[_GYRO + 2] = gyro[2] - trim[2]
    shown[_FIELD] = field[0]
    shown[_FIELD + 1] = field[1]
    shown[_FIELD + 2] = field[2]
    return (field[0] | field[1] | field[2]) != 0
