"""A cell seen only through a voltage divider, as on a 4GW."""

from machine import ADC, Pin

from tstick_firmware.shared.native import TYPE_CHECKING, const
from tstick_firmware.shared.records import UNKNOWN_PERCENT

if TYPE_CHECKING:
    from tstick_firmware.shared.failed_calls import FailedCalls
    from tstick_firmware.shared.readings import Readings

_SAMPLES = const(4)  # the ESP32's ADC is noisy, and the divider multiplies its noise
_RETRY_READS = const(10)

# Assumed: a typical lithium-polymer cell under light load, at 0, 10, ... 100 % of its charge.
_CURVE_MV = (3300, 3600, 3690, 3740, 3780, 3820, 3870, 3930, 4000, 4080, 4180)


class AdcBattery:
    """An early ESP32 has no calibration in its eFuses, and its reference may be 9 % off.

    That is more than half of the curve, so its voltage is given without a charge, and no
    detector judges it.
    """

    def __init__(self, wiring: dict, calls: "FailedCalls") -> None:
        self._wiring = wiring
        self._calls = calls
        self._divider_thousandths = int(wiring["divider"] * 1000)
        self._calibrated = True
        self._reads_to_open = 1  # 0 while it is open

    def read(self, readings: "Readings") -> None:
        if self._reads_to_open > 1:
            self._reads_to_open -= 1
            return
        try:
            if self._reads_to_open:
                self._open()
            self._measure(readings)
        except Exception as error:
            self._calls.note("battery", error)
            self._reads_to_open = _RETRY_READS
            readings.battery_mv, readings.battery_percent = 0, UNKNOWN_PERCENT

    def _open(self) -> None:
        wiring = self._wiring
        # The default attenuation differs between MicroPython releases. 2.5 dB reads to 1.25 V.
        low_range = wiring["divider"] >= 3.5
        self._adc = ADC(Pin(wiring["pin"]), atten=ADC.ATTN_2_5DB if low_range else ADC.ATTN_11DB)
        # ESP-IDF's line for the nominal 1.1 V reference: the mV at no counts, and the span.
        self._nominal = (78, 1280) if low_range else (142, 3300)
        self._charger = Pin(wiring["charging_pin"], Pin.IN) if "charging_pin" in wiring else None
        self._reads_to_open = 0
        self._calls.clear("battery")

    def _measure(self, readings: "Readings") -> None:
        total_mv = 0
        charger = self._charger
        readings.charging = charger is not None
        for _ in range(_SAMPLES):
            total_mv += self._sample_mv()
            if charger is not None and charger.value():  # only a steady low means charging
                readings.charging = False
        readings.battery_mv = millivolts = total_mv // _SAMPLES * self._divider_thousandths // 1000
        readings.battery_percent = percent_at(millivolts) if self._calibrated else UNKNOWN_PERCENT

    def _sample_mv(self) -> int:
        if self._calibrated:
            try:
                return self._adc.read_uv() // 1000
            except OSError:
                self._adc.read_u16()  # if this fails too, calibration is not what is wrong
                self._calibrated = False
        return self._nominal[0] + ((self._adc.read_u16() >> 4) * self._nominal[1] >> 12)


def percent_at(millivolts: int) -> int:
    """A rough state of charge: too high on a charger, and too low under load."""
    if millivolts <= _CURVE_MV[0]:
        return 0
    for step in range(10):
        low = _CURVE_MV[step]
        high = _CURVE_MV[step + 1]
        if millivolts < high:
            return 10 * step + 10 * (millivolts - low) // (high - low)
    return 100
