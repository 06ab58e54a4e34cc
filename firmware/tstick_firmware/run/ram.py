"""Shares the RAM of a board without PSRAM between Python and ESP-IDF."""

import gc

import esp32

from tstick_firmware.shared.native import const

# Wi-Fi takes 53 kB with the access point, and machine code 8 kB. The rest is for packets in flight.
_LEFT_TO_ESP_IDF = const(76_000)
_PLENTY = const(400_000)
_COLLECT_BYTES = const(4096)


def claim_heap() -> list:
    """Grow Python's heap once, by all that ESP-IDF can spare. Keep the result while starting.

    MicroPython would double the heap, twice, and so take ESP-IDF's last byte: then Wi-Fi cannot
    start, and no I2C transfer either.
    """
    try:
        free = sum(region[1] for region in esp32.idf_heap_info(esp32.HEAP_DATA))
        if not _LEFT_TO_ESP_IDF < free < _PLENTY:
            return []
        anchor = [None] * ((free - _LEFT_TO_ESP_IDF) // 4 * 512 // 525)  # 525: the heap's tables
    except Exception:
        return []
    # Both resize in place. An area that holds nothing past its first block is given back.
    anchor.clear()
    anchor.extend((None,) * 8)
    # What lasts is otherwise strewn among garbage, and leaves no gap wide enough for a module.
    gc.threshold(_COLLECT_BYTES)
    return anchor
