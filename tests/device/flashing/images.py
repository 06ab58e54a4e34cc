"""Stand-in flash images, laid out as MicroPython's makeimg.py does, with no real code in them."""

import hashlib
import random
import struct

CHIP_IDS = {"esp32": 0, "esp32s3": 9, "esp32c3": 5}
OFFSETS = {"esp32": 0x1000, "esp32s3": 0, "esp32c3": 0}
BANNER = b"MicroPython v1.28.0 on 2026-04-06"
FLASH_BYTES = 4 << 20


def program(module, text):
    """One segment in ESP-IDF's image format, with its checksum and SHA-256."""
    text = text.ljust(1024, b"\0")
    data = struct.pack("<BBBBI", 0xE9, 1, 2, 0x20, 0x40080000)
    data += struct.pack("<B3xHBHH4xB", 0xEE, CHIP_IDS[module], 0, 0, 0xFFFF, 1)
    data += struct.pack("<II", 0x40080000, len(text)) + text
    checksum = 0xEF
    for byte in text:
        checksum ^= byte
    data += bytes(15 - len(data) % 16) + bytes([checksum])
    return data + hashlib.sha256(data).digest()


def image(module, text=BANNER):
    offset = OFFSETS[module]
    partitions = [(1, 2, 0x9000, 0x6000, b"nvs"), (0, 0, 0x10000, 0x1F0000, b"factory")]
    table = b"".join(struct.pack("<2sBBII16s4x", b"\xaa\x50", *one) for one in partitions)
    data = program(module, b"bootloader").ljust(0x8000 - offset, b"\xff") + table
    return data.ljust(0x10000 - offset, b"\xff") + program(module, text)


def stock_flash(module):
    """Another program, and files in the place where MicroPython will want its filesystem."""
    flash = bytearray(
        (b"\xff" * OFFSETS[module] + image(module, b"Puara")).ljust(FLASH_BYTES, b"\xff")
    )
    flash[0x200000:0x208000] = random.Random(1).randbytes(0x8000)
    flash[-4:] = b"last"
    return bytes(flash)
