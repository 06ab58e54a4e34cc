"""NOR flash under the filesystem: erased by the sector, and programmed only from 1 to 0."""

from ..chance import Chance
from ..restart import Restart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from io import BufferedIOBase

SECTOR_BYTES = 4096
SECTORS = 512  # the 2 MB that the official image leaves for files on a 4 MB chip

_BLANK = b"\xff" * SECTOR_BYTES
_ERASE_US = 45_000  # typical NOR figures, not those of a particular chip
_PROGRAM_US_PER_BYTE = 3
_WINDOW_BYTES = 2048
_EIO = 5


class NorFlash:
    """Keeps its bytes in a stream, counts its wear, and can lose power in mid-operation."""

    def __init__(self, stream: "BufferedIOBase", sectors: int = SECTORS, seed: int = 0) -> None:
        self.stream = stream
        self.sectors = sectors
        self.erases = 0
        self.operations = 0  # erases and programs
        self.partition: Partition | None = None
        self._chance = Chance(seed)
        self._cut_at = 0
        # One buffer for good: the collector may keep old ones, which would count as the firmware's.
        self._window = memoryview(bytearray(_WINDOW_BYTES))
        self._window_address = self._window_bytes = 0
        while stream.seek(0, 2) < sectors * SECTOR_BYTES:
            stream.write(_BLANK)

    def connect(self, spend: "Callable[[int], None] | None" = None) -> "Partition":
        """A block device for a new boot. `spend` is told how many µs each operation takes."""
        self._window_bytes = 0
        self.partition = Partition(self, spend)
        return self.partition

    def cut_power_at(self, operation: int) -> None:
        """Tear the operation with this number, counting the next as 1, and raise Restart."""
        self._cut_at = self.operations + operation

    def read_into(self, address: int, buffer: bytearray) -> None:
        # littlefs reads a sector in many small pieces, and two system calls for each would be slow.
        start = address - self._window_address
        if start < 0 or start + len(buffer) > self._window_bytes:
            self.stream.seek(address)
            if len(buffer) > _WINDOW_BYTES:
                self.stream.readinto(buffer)
                return
            self._window_bytes = self.stream.readinto(self._window)
            self._window_address, start = address, 0
        buffer[:] = self._window[start : start + len(buffer)]

    def program(self, address: int, data: bytes) -> None:
        torn = self._begin_operation()
        if torn:
            data = bytes(data)[: self._chance.between(0, len(data) - 1)] + self._noise(1)
        self.stream.seek(address)
        old = self.stream.read(len(data))
        if old != _BLANK[: len(old)]:
            data = bytes(was & new for was, new in zip(old, data))
        self._store(address, data)
        if torn:
            self._lose_power()

    def erase(self, sector: int) -> None:
        torn = self._begin_operation()
        self.erases += 1
        if not torn:
            self._store(sector * SECTOR_BYTES, _BLANK)
            return
        # A cut erase leaves part of the sector blank, part as it was, and garbage between.
        half_erased = _BLANK[: self._chance.between(0, SECTOR_BYTES - 64)] + self._noise(64)
        start = self._chance.between(0, 1) * (SECTOR_BYTES - len(half_erased))
        self._store(sector * SECTOR_BYTES + start, half_erased)
        self._lose_power()

    def _begin_operation(self) -> bool:
        self.operations += 1
        return self.operations == self._cut_at

    def _lose_power(self) -> None:
        self.partition = None
        raise Restart("power_loss")

    def _store(self, address: int, data: bytes) -> None:
        self._window_bytes = 0
        self.stream.seek(address)
        self.stream.write(data)

    def _noise(self, count: int) -> bytes:
        return bytes(self._chance.between(0, 255) for _ in range(count))


class Partition:
    """One boot's block device, like `esp32.Partition`.

    It goes dead when that boot ends. Otherwise a `finally` clause, or the finaliser of a file left
    open, could write after the power had gone.
    """

    def __init__(self, flash: NorFlash, spend: "Callable[[int], None] | None") -> None:
        self._flash = flash
        self._spend = spend or (lambda _us: None)

    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> int:
        if self._flash.partition is not self:
            return -_EIO
        self._flash.read_into(block * SECTOR_BYTES + offset, buffer)
        return 0

    def writeblocks(self, block: int, data: bytes, offset: "int | None" = None) -> int:
        if self._flash.partition is not self:
            return -_EIO
        if offset is None:
            for sector in range(block, block + len(data) // SECTOR_BYTES):
                self.ioctl(6, sector)
        self._flash.program(block * SECTOR_BYTES + (offset or 0), data)
        self._spend(len(data) * _PROGRAM_US_PER_BYTE)
        return 0

    def ioctl(self, request: int, argument: int) -> int:
        if request == 6:
            if self._flash.partition is not self:
                return -_EIO
            self._flash.erase(argument)
            self._spend(_ERASE_US)
        elif request == 4:
            return self._flash.sectors
        elif request == 5:
            return SECTOR_BYTES
        return 0
