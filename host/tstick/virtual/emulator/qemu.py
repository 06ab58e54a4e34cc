"""PICSimLab's QEMU, as a library in this process. It can be started only once."""

import ctypes
import struct
from collections.abc import Callable, Sequence
from ctypes import CFUNCTYPE, c_char_p, c_int, c_int64, c_short, c_uint8, c_uint16, c_uint64
from ctypes import c_void_p as pointer

_GPIOS = 40
_VIRTUAL_CLOCK = 1
_HOST_QUIT = 2
_STRUCT_BYTES = 1024  # more than a QEMUTimer or a MemoryRegion needs
_FULL_SPEED = ((0x3FF0003C, 2), (0x3FF48070, 0x28000000))  # DPORT_CPU_PER_CONF, RTC_CNTL_CLK_CONF
_RTC_OPTIONS, _SYSTEM_RESET = 0x3FF48000, 1 << 31

# Timer group 0's LACT counter, from which ESP-IDF reads the time at 2 MHz.
_LACT_LOW, _LACT_UPDATE, _LACT_LOAD_LOW, _LACT_LOAD = 0x3FF5F078, 0x3FF5F080, 0x3FF5F08C, 0x3FF5F094
_LACT_COUNTS_IN_US = 2

_PinEvent = CFUNCTYPE(None, c_int, c_int)
_I2cEvent = CFUNCTYPE(c_int, c_uint8, c_uint8, c_uint16)
_SpiEvent = CFUNCTYPE(c_uint8, c_uint8, c_uint16)
_Read = CFUNCTYPE(c_uint64, pointer, c_uint64, c_int)
_Write = CFUNCTYPE(None, pointer, c_uint64, c_uint64, c_int)
_TimerEvent = CFUNCTYPE(None, pointer)


class Qemu:
    """While it runs, call it only from its own callbacks, which hold its lock."""

    def __init__(self, library: str) -> None:
        self._library = lib = ctypes.CDLL(library, ctypes.RTLD_GLOBAL)  # a plugin links to it
        lib.qemu_clock_get_ns.restype = c_int64
        lib.get_system_memory.restype = pointer
        lib.timer_mod_ns.argtypes = pointer, c_int64
        lib.cpu_physical_memory_rw.argtypes = c_uint64, pointer, c_uint64, ctypes.c_bool
        self._kept: list[object] = []  # what QEMU points to must not be collected

    def wire(
        self,
        on_output: Callable[[int, int | None], None],
        before_input: Callable[[], None],
        on_i2c: Callable[[int, int], int],
    ) -> None:
        """Call before `start`. An output's level is None when it is let go."""

        def on_direction(pin: int, is_output: int) -> None:
            if pin == is_output == -1:
                before_input()
            elif pin > 0 and not is_output:
                on_output(pin - 1, None)

        # QEMU numbers a package's pins from 1. Here pin n is GPIO n - 1.
        pin_map = (c_short * (_GPIOS + 1))(_GPIOS, *range(_GPIOS))
        nothing = ctypes.CDLL(None).abs  # for the UART and the RMT: any harmless C function
        callbacks = [
            _PinEvent(lambda pin, level: on_output(pin - 1, level)),
            _PinEvent(on_direction),
            _I2cEvent(lambda _bus, address, event: on_i2c(address, event)),
            _SpiEvent(lambda _bus, _event: 0),
            nothing,
            pin_map,
            nothing,
        ]
        table = (pointer * len(callbacks))(*(ctypes.cast(one, pointer) for one in callbacks))
        self._kept += callbacks, table
        self._library.qemu_picsimlab_register_callbacks(table)

    def start(self, arguments: Sequence[str]) -> None:
        words = [word.encode() for word in ("qemu", *arguments)]
        vector = (c_char_p * (len(words) + 1))(*words)
        self._kept.append(vector)
        self._library.qemu_init(len(words), vector)

    def add_registers(
        self, address: int, size: int, read: Callable[[int], int], write: Callable[[int, int], None]
    ) -> None:
        """Put a device of ours on the chip's bus, after `start`. Its functions take an offset."""
        lib = self._library
        callbacks = (
            _Read(lambda _, offset, _size: read(offset)),
            _Write(lambda _, offset, value, _size: write(offset, value)),
        )
        operations = (pointer * 16)(*(ctypes.cast(one, pointer) for one in callbacks))
        region = ctypes.create_string_buffer(_STRUCT_BYTES)
        self._kept += callbacks, operations, region
        lib.memory_region_init_io(region, None, operations, None, b"rig", c_uint64(size))
        memory = pointer(lib.get_system_memory())
        lib.memory_region_add_subregion_overlap(memory, c_uint64(address), region, 1)

    def fix_clock(self) -> None:
        """Keep the cores at 240 MHz, whatever is asked for. Call this after `start`.

        At a change, QEMU rescales all the time that has passed. The ticks then run backwards, and
        after half a minute's running ESP-IDF panics.
        """
        for address, value in _FULL_SPEED:
            asked = dict(enumerate(struct.unpack("<I", self._read(address, 4))))
            self._write(address, struct.pack("<I", value))
            self.add_registers(address, 4, asked.__getitem__, asked.__setitem__)

    def every(self, period_us: int, action: Callable[[], None]) -> None:
        """Call `action` by the emulated clock."""
        timer = ctypes.create_string_buffer(_STRUCT_BYTES)

        def expire(_: object = None) -> None:
            self._library.timer_mod_ns(timer, 1000 * (self.now_us() + period_us))
            action()

        callback = _TimerEvent(expire)
        self._kept += timer, callback
        self._library.timer_init_full(timer, None, _VIRTUAL_CLOCK, 1, 0, callback, None)
        expire()

    def run(self) -> None:
        """Return after `stop`, with every write to flash in its file."""
        self._library.qemu_main_loop()
        self._library.qemu_cleanup()

    def stop(self) -> None:
        self._library.qemu_system_shutdown_request(_HOST_QUIT)

    def reset(self) -> None:
        self._write(_RTC_OPTIONS, struct.pack("<I", _SYSTEM_RESET))

    def now_us(self) -> int:
        return int(self._library.qemu_clock_get_ns(_VIRTUAL_CLOCK)) // 1000

    def set_level(self, gpio: int, level: int) -> None:
        self._library.qemu_picsimlab_set_pin(gpio + 1, level)

    def set_adc(self, channel: int, counts: int) -> None:
        self._library.qemu_picsimlab_set_apin(channel, counts)

    def skip(self, duration_us: int) -> None:
        """Put ESP-IDF's clock forward. The scheduler's ticks do not notice."""
        self._write(_LACT_UPDATE, bytes(4))
        low, high = struct.unpack("<II", self._read(_LACT_LOW, 8))
        count = (high << 32 | low) + _LACT_COUNTS_IN_US * duration_us
        self._write(_LACT_LOAD_LOW, struct.pack("<Q", count))
        self._write(_LACT_LOAD, bytes(4))

    def _read(self, address: int, size: int) -> bytes:
        buffer = ctypes.create_string_buffer(size)
        self._library.cpu_physical_memory_rw(address, buffer, size, False)
        return buffer.raw

    def _write(self, address: int, data: bytes) -> None:
        self._library.cpu_physical_memory_rw(address, data, len(data), True)
