"""What an emulated chip keeps without power, as the emulator's files."""

import struct

FLASH_BYTES = 4 << 20
FILES_OFFSET = 0x200000

_IMAGE_OFFSET = 0x1000
_EFUSE_WORDS = 31
_REVISION_3 = {3: 1 << 15, 5: 1 << 20}  # by word; the emulator has that revision's ROM
_VREF_WORD, _VREF_1107_MV = 4, 1 << 8


def flash_with(image: bytes, files: bytes = b"") -> bytes:
    """A whole flash that is erased but for a MicroPython image and a littlefs volume."""
    start = (b"\xff" * _IMAGE_OFFSET + image).ljust(FILES_OFFSET, b"\xff")
    return (start + files).ljust(FLASH_BYTES, b"\xff")


def efuses(mac: bytes, calibrated: bool) -> bytes:
    """Early ESP32s left the factory without the ADC's reference voltage."""
    words = [0] * _EFUSE_WORDS
    words[1] = int.from_bytes(mac[2:])
    words[2] = _crc8(mac) << 16 | int.from_bytes(mac[:2])
    for word, bits in _REVISION_3.items():
        words[word] = bits
    words[_VREF_WORD] = _VREF_1107_MV if calibrated else 0
    return struct.pack(f"<{_EFUSE_WORDS}I", *words)


def _crc8(data: bytes) -> int:
    """Maxim's, as the ROM checks a MAC address."""
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x8C if crc & 1 else 0)
    return crc
