"""The newest value of every sensor: drivers write it, detectors and gestures read it."""

from array import array

from tstick_firmware.shared.records import UNKNOWN_PERCENT, UNKNOWN_TEMPERATURE


class Readings:
    """Allocated once and updated in place, in small integers: a float allocates on the ESP32."""

    def __init__(self, touch_channels: int, touch_full_scale: int) -> None:
        self.accel_mg = array("i", (0, 0, 0))
        self.gyro_mdps = array("i", (0, 0, 0))
        self.field_nt = array("i", (0, 0, 0))
        self.touch = array("H", [0] * touch_channels)  # 0 is untouched
        self.touch_full_scale = touch_full_scale
        self.fsr = 0  # 0 to 4095
        self.pressed = False
        self.battery_mv = 0
        self.battery_percent = UNKNOWN_PERCENT
        self.battery_present = True
        self.charging = False
        # Only a fuel gauge gives the rest.
        self.battery_ma = 0  # negative while discharging
        self.battery_full_mah = 0
        self.battery_design_mah = 0
        self.battery_centicycles = 0
        self.battery_temperature_c = UNKNOWN_TEMPERATURE
        self.thermistor_on_cell = False  # otherwise that temperature is the board's
        self.cell_unproven = False  # the gauge has lost power, and seen no current since
        self.battery_left_s = 0  # 0 when there is no estimate
