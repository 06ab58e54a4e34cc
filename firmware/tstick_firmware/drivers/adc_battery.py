"""A cell seen only through a voltage divider, as on a 4GW."""

from machine import ADC, Pin

from tstick_firmware.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tstick_firmware.readings import Readings

_SAMPLES = const(4)  # the ESP32's ADC is noisy, and the divider multiplies its noise

# Assumed: a typical lithium-polymer cell under light load, at 0, 10, ... 100 % of its charge.
_CURVE_MV = (3300, 3600, 3690, 3740, 3780, 3820, 3870, 3930, 4000, 4080, 4180)


class AdcBattery:
    def __init__(self, pin: int, divider: float, charging_pin: "int | None") -> None:
        # The default attenuation differs between MicroPython releases. 2.5 dB reads to 1.25 V.
        attenuation = ADC.ATTN_2_5DB if divider >= 3.5 else ADC.ATTN_11DB
        self._adc = ADC(Pin(pin), atten=attenuation)
        self._divider_thousandths = int(divider * 1000)
        self._charger = None if charging_pin is None else Pin(charging_pin, Pin.IN)

    def read(self, readings: "Readings") -> None:
        total_uv = 0
        charger = self._charger
        readings.charging = charger is not None
        for _ in range(_SAMPLES):
            total_uv += self._adc.read_uv()
            if charger is not None and charger.value():  # only a steady low means charging
                readings.charging = False
        readings.battery_mv = total_uv // (1000 * _SAMPLES) * self._divider_thousandths // 1000
        readings.battery_percent = percent_at(readings.battery_mv)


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
