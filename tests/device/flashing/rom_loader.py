"""A model of the ESP32's and ESP32-S3's ROM loader, and of esptool's stub once that is loaded.

The commands and registers are those of Espressif's serial protocol, as esptool uses them.
"""

import hashlib
import struct
import zlib
from functools import reduce
from operator import xor

FLASH_BEGIN, FLASH_END, MEM_BEGIN, MEM_END, MEM_DATA, SYNC = 0x02, 0x04, 0x05, 0x06, 0x07, 0x08
WRITE_REG, READ_REG, SPI_SET_PARAMS, SPI_ATTACH, CHANGE_BAUD = 0x09, 0x0A, 0x0B, 0x0D, 0x0F
DEFLATE_BEGIN, DEFLATE_DATA, DEFLATE_END, FLASH_MD5, SECURITY_INFO = 0x10, 0x11, 0x12, 0x13, 0x14
ERASE_FLASH, READ_FLASH = 0xD0, 0xD2

SECTOR = 4096
SPI_START = 1 << 18
JEDEC_ID = 0x9F
WINBOND = 0x40EF  # the third byte of the ID is the size, as a power of two
# The SPI controller's command, user-command and data registers; the low word of the MAC address.
REGISTERS = {
    "esp32": (0x3FF42000, 0x3FF42024, 0x3FF42080, 0x3FF5A004),
    "esp32s3": (0x60002000, 0x60002020, 0x60002058, 0x60007044),
}
S3_WATCHDOG, WATCHDOG_ON = 0x60008098, 1 << 31
S3_OPTIONS, FORCE_DOWNLOAD = 0x6000812C, 1


class Unsupported(Exception):
    pass


def slip(packet):
    return b"\xc0" + packet.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") + b"\xc0"


def unslip(frame):
    return frame.replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb")


class RomLoader:
    """`answer` takes one packet and returns the packets to send back."""

    def __init__(self, module, chip_id, flash):
        self.module = module
        self.flash = bytearray(flash)
        self.reported_bytes = len(flash)
        self.erased = False
        self.garble_reads = False
        self.boot_pin_latched = False  # an S3 was put into its loader by hand
        self._stub = False
        self._reading = None
        self._spi_command, self._spi_user, self._spi_data, mac = REGISTERS[module]
        self._registers = {mac: int(chip_id[4:], 16), mac + 4: int(chip_id[:4], 16)}
        self._registers[0x40001000] = 0x00F01D83 if module == "esp32" else 9
        self._registers[0x60000014] = 347  # the UART's divider, from a 40 MHz crystal

    @property
    def stays_in_loader(self):
        return self.boot_pin_latched or bool(self._registers.get(S3_OPTIONS, 0) & FORCE_DOWNLOAD)

    def force_download(self):
        """As MicroPython on an S3 does when esptool signals to it."""
        self._registers[S3_OPTIONS] = FORCE_DOWNLOAD

    def reset(self):
        self._stub = False
        self._reading = None

    def answer(self, packet):
        if self._reading and len(packet) == 4:
            return self._read_on(int.from_bytes(packet, "little"))
        _, command, _, checksum = struct.unpack_from("<BBHI", packet)
        body = packet[8:]
        if command == SYNC:
            self.reset()
            return [self._reply(SYNC, value=0x20120707)] * 8
        if command in (MEM_DATA, DEFLATE_DATA) and reduce(xor, body[16:], 0xEF) != checksum:
            return [self._reply(command, error=0x07)]
        words = struct.unpack_from(f"<{min(4, len(body) // 4)}I", body)
        try:
            return self._obey(command, words, body)
        except Unsupported:
            return [self._reply(command, error=0xFF if self._stub else 0x05)]

    def _reply(self, command, value=0, data=b"", error=0):
        data += bytes([bool(error), error]) + (b"" if self._stub else b"\0\0")
        return struct.pack("<BBHI", 1, command, len(data), value) + data

    def _obey(self, command, words, body):
        replies = [self._reply(command)]
        if command == READ_REG:
            return [self._reply(command, value=self._registers.get(words[0], 0))]
        if command == SECURITY_INFO and self.module == "esp32s3":
            return [self._reply(command, data=struct.pack("<12xII", 9, 0))]
        if command == WRITE_REG:
            self._write_register(*words[:2])
        elif command == MEM_END:
            self._stub = True
            replies.append(b"OHAI")
        elif command not in (MEM_BEGIN, MEM_DATA, SPI_ATTACH, SPI_SET_PARAMS, CHANGE_BAUD):
            return self._obey_stub(command, words, body)
        return replies

    def _write_register(self, address, value):
        if address == self._spi_command and value & SPI_START:
            asks_id = self._registers[self._spi_user] & 0xFF == JEDEC_ID
            size_code = self.reported_bytes.bit_length() - 1
            self._registers[self._spi_data] = size_code << 16 | WINBOND if asks_id else 0
        elif address == S3_WATCHDOG and value & WATCHDOG_ON:
            self.boot_pin_latched = False
        else:
            self._registers[address] = value

    def _obey_stub(self, command, words, body):
        if not self._stub:
            raise Unsupported
        replies = [self._reply(command)]
        if command == FLASH_MD5:
            digest = hashlib.md5(self.flash[words[0] : words[0] + words[1]]).digest()
            return [self._reply(command, data=digest)]
        if command == READ_FLASH:
            self._reading = bytes(self.flash[words[0] : words[0] + words[1]])
            self._sent, self._window = 0, words[2] * words[3]
            replies += self._read_on(0)
        elif command == ERASE_FLASH:
            self._erase(0, len(self.flash))
        elif command == DEFLATE_BEGIN:
            self._inflater, self._address = zlib.decompressobj(), words[3]
            self._erase(words[3], -(-words[0] // SECTOR) * SECTOR)
        elif command == DEFLATE_DATA:
            data = self._inflater.decompress(body[16:])
            self.flash[self._address : self._address + len(data)] = data
            self._address += len(data)
        elif command not in (FLASH_BEGIN, FLASH_END, DEFLATE_END):
            raise Unsupported
        return replies

    def _erase(self, address, size):
        self.erased = True
        self.flash[address : address + size] = b"\xff" * size

    def _read_on(self, acknowledged):
        if acknowledged == len(self._reading):
            data, self._reading = self._reading, None
            return [hashlib.md5(data).digest()]
        starts = range(self._sent, min(len(self._reading), acknowledged + self._window), SECTOR)
        self._sent += len(starts) * SECTOR
        size = 100 if self.garble_reads else SECTOR
        return [self._reading[start : start + size] for start in starts]
