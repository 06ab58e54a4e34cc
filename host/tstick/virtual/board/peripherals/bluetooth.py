"""The fake `bluetooth` module: a peripheral with the limits of MicroPython's NimBLE binding."""

import errno
from binascii import unhexlify

from ..hints import Any, Callable

_IRQ_CENTRAL_CONNECT = 1
_IRQ_CENTRAL_DISCONNECT = 2
_IRQ_GATTS_WRITE = 3
_IRQ_MTU_EXCHANGED = 21

_ADVERTISEMENT_BYTES = 31
_VALUE_BYTES = 20
_SMALLEST_MTU = 23
_STACK_BYTES = 33_300  # measured on the emulated ESP32
_BUFFERS = 12  # notifications that can wait for the air; an assumption


class Bluetooth:
    """Both the module and its one `BLE` object. The last few methods are a central's."""

    def __init__(
        self,
        wifi_is_on: "Callable[[], bool]",
        enter: "Callable[[str], None]",
        free_bytes: "Callable[[], int]",
    ) -> None:
        self._free_bytes = free_bytes
        self._enter = enter
        self.refused_notifications = 0
        self._wifi_is_on = wifi_is_on
        self._connections = 0
        self.restart()

    def restart(self) -> None:
        self.advertisement: tuple[bytes, bytes] | None = None  # with its scan response
        self.services: list[tuple[bytes, list[tuple[bytes, int, int]]]] = []  # UUID, flags, handle
        self.connection: int | None = None
        self._active = False
        self._preferred_mtu = 256
        self._mtu = _SMALLEST_MTU
        self._handler: Callable[[int, tuple[Any, ...]], None] = lambda _event, _data: None
        self._values: dict[int, bytes] = {}
        self._buffers: dict[int, tuple[int, bool]] = {}
        self._waiting: list[tuple[int, bytes]] = []

    def BLE(self) -> "Bluetooth":
        return self

    def UUID(self, text: str) -> bytes:
        """The real object is a buffer of these bytes, least significant first."""
        return bytes(reversed(unhexlify(text.replace("-", ""))))

    def active(self, on: "bool | None" = None) -> bool:
        if on:
            self._enter("bluetooth_active")
        if on and self._wifi_is_on():
            raise RuntimeError("Bluetooth was started with Wi-Fi on, which can abort the chip")
        if on and self._free_bytes() < _STACK_BYTES:
            raise OSError(errno.ENOMEM, "no memory")
        if on:
            self._active = True
        elif on is not None:
            self.restart()
        return self._active

    def config(self, *, mtu: int = 256, gap_name: bytes = b"") -> None:
        self._require_active()
        self._enter("bluetooth_config")
        self._preferred_mtu = mtu

    def irq(self, handler: "Callable[[int, tuple[Any, ...]], None]") -> None:
        self._handler = handler

    def gatts_register_services(self, services: "Any") -> "list[tuple[int, ...]]":
        self._require_active()
        self._enter("bluetooth_register")
        for uuid, characteristics in services:
            registered = []
            for characteristic, flags in characteristics:
                handle = 16 + 3 * len(self._values)
                self._values[handle] = b""
                registered.append((characteristic, flags, handle))
            self.services.append((uuid, registered))
        return [tuple(one[2] for one in registered) for _, registered in self.services]

    def gatts_set_buffer(self, handle: int, size: int, append: bool = False) -> None:
        self._buffers[handle] = (size, append)

    def gatts_read(self, handle: int) -> bytes:
        value = self._values[handle]
        if self._buffers.get(handle, (0, False))[1]:
            self._values[handle] = b""
        return value

    def gatts_notify(self, connection: int, handle: int, data: bytes) -> None:
        if connection != self.connection:
            raise OSError(errno.ENOTCONN, "not connected")
        if len(self._waiting) >= _BUFFERS:
            self.refused_notifications += 1
            raise OSError(errno.ENOMEM, "no buffer")
        self._waiting.append((handle, bytes(data[: self._mtu - 3])))

    def gap_advertise(
        self, interval_us: "int | None", adv_data: bytes = b"", *, resp_data: bytes = b""
    ) -> None:
        self._require_active()
        self._enter("bluetooth_advertise")
        if max(len(adv_data), len(resp_data)) > _ADVERTISEMENT_BYTES:
            raise OSError(errno.EINVAL, "advertisement too long")
        self.advertisement = (adv_data, resp_data) if interval_us else None

    def connect(self, mtu: int) -> bool:
        """Connect as a central that offers this MTU. Only an advertising stick accepts."""
        if self.advertisement is None:
            return False
        self.advertisement = None
        self._connections += 1
        self.connection = self._connections
        self._handler(_IRQ_CENTRAL_CONNECT, (self.connection, 0, bytes(6)))
        self._mtu = min(mtu, self._preferred_mtu)
        if self._mtu > _SMALLEST_MTU:
            self._handler(_IRQ_MTU_EXCHANGED, (self.connection, self._mtu))
        return True

    def disconnect(self) -> None:
        connection, self.connection = self.connection, None
        self._waiting.clear()
        if connection is not None:
            self._handler(_IRQ_CENTRAL_DISCONNECT, (connection, 0, bytes(6)))

    def write(self, handle: int, data: bytes) -> None:
        if self.connection is not None:
            size, append = self._buffers.get(handle, (_VALUE_BYTES, False))
            before = self._values[handle] if append else b""
            self._values[handle] = (before + data[: self._mtu - 3])[:size]
            self._handler(_IRQ_GATTS_WRITE, (self.connection, handle))

    def take_notifications(self, count: int) -> "list[tuple[int, bytes]]":
        """What one connection event carries: each notification's handle and value."""
        taken, self._waiting = self._waiting[:count], self._waiting[count:]
        return taken

    def _require_active(self) -> None:
        if not self._active:
            raise OSError(errno.ENODEV, "Bluetooth is off")
