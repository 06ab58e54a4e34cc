"""Shares the RAM of a board without PSRAM between Python and ESP-IDF."""

import esp32

from tstick_firmware.native import const

# Wi-Fi takes 53 kB with the access point, and machine code 5 kB. The rest is for packets in flight.
_LEFT_TO_ESP_IDF = const(72_000)
_PLENTY = const(400_000)

_anchor: list = []


def claim_heap() -> None:
    """Grow Python's heap once, by all that ESP-IDF can spare. Call this before it grows by itself.

    MicroPython would double the heap, twice, and so take ESP-IDF's last byte: then Wi-Fi cannot
    start, and no I2C transfer either.
    """
    global _anchor
    free = sum(region[1] for region in esp32.idf_heap_info(esp32.HEAP_DATA))
    if _LEFT_TO_ESP_IDF < free < _PLENTY:
        _anchor = [None] * ((free - _LEFT_TO_ESP_IDF) // 4 * 512 // 525)
        _anchor.clear()  # shrinks in place. An area that is wholly empty would be given back
