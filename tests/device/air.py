"""Backends that put lockstep sticks under bleak's own scanner and client, in virtual time."""

import asyncio
import selectors
from contextlib import contextmanager
from functools import partial
from unittest.mock import patch
from uuid import UUID

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakDeviceNotFoundError, BleakError

from tests.device.lockstep import HostKilled, Trouble

INTERVAL_S = 0.030
PACKETS_IN_INTERVAL = 4
"""Shared by the two directions."""
ADVERTISING_S = 0.100
SETUP_ROUND_TRIPS = 14
"""Assumed, of two intervals each: connecting, the MTU and finding the service."""

_PROPERTIES = {0x04: "write-without-response", 0x08: "write", 0x10: "notify"}


class Air:
    """The sticks in reach, and the state of the radio between them and the host."""

    def __init__(self, sticks, mtu):
        self.sticks = {f"address-{number}": stick for number, stick in enumerate(sticks)}
        self.mtu = mtu
        self.trouble = Trouble()
        self.unreachable = set()
        self.now_s = 0.0
        self.largest_notification = 0


@contextmanager
def air(*sticks, mtu=23):
    """While this lasts, bleak reaches these sticks and `asyncio.Runner` never really waits."""
    state = Air(sticks, mtu)
    scanner, client = partial(_Scanner, state), partial(_Client, state)
    runner = partial(asyncio.Runner, loop_factory=partial(_VirtualLoop, state))
    with (
        patch("bleak.get_platform_scanner_backend_type", lambda: (scanner, "test")),
        patch("bleak.get_platform_client_backend_type", lambda: (client, "test")),
        patch("asyncio.Runner", runner),
    ):
        yield state


class _VirtualLoop(asyncio.SelectorEventLoop):
    def __init__(self, state):
        class Selector(selectors.SelectSelector):
            def select(self, timeout=None):
                state.now_s += timeout + 1e-6
                return []

        self.time = lambda: state.now_s
        super().__init__(Selector())


def _uuid(least_significant_first):
    return str(UUID(bytes=least_significant_first[::-1]))


def _fields(advertised):
    """An advertisement's values by type. Each is a length, a type and the value."""
    fields = {}
    while advertised:
        fields[advertised[1]] = advertised[2 : 1 + advertised[0]]
        advertised = advertised[1 + advertised[0] :]
    return fields


class _Scanner(BaseBleakScanner):
    def __init__(self, state, detection_callback, service_uuids, _mode, **_options):
        super().__init__(detection_callback, service_uuids)
        self._air = state

    async def start(self):
        self._task = asyncio.create_task(self._listen())

    async def stop(self):
        self._task.cancel()

    async def _listen(self):
        while True:
            await asyncio.sleep(ADVERTISING_S)
            self._hear("headphones", b"\x02\x01\x06\x0b\x09Headphones")
            for address, stick in self._air.sticks.items():
                stick.keep_up(ADVERTISING_S)
                if parts := [bytes.fromhex(part) for part in stick.order("advertisement")]:
                    self._hear(address, parts[0])
                    self._hear(address, parts[0] + parts[1])

    def _hear(self, address, advertised):
        fields = _fields(advertised)
        uuids = [_uuid(fields[0x07])] if 0x07 in fields else []
        if self.is_allowed_uuid(uuids):
            name = fields[0x09].decode(errors="ignore") if 0x09 in fields else None
            data = AdvertisementData(name, {}, {}, uuids, None, -60, ())
            device = self.create_or_update_device(address, address, "a stale name", None, data)
            self.call_detection_callbacks(device, data)


class _Client(BaseBleakClient):
    mtu_size = 23  # as BlueZ says, whatever was agreed

    def __init__(self, state, device, **options):
        super().__init__(device, **options)
        self._air = state
        self._stick = state.sticks[self.address]
        self._task = None
        self._writes = []
        self._subscribers = {}

    @property
    def is_connected(self):
        return self._task is not None and not self._task.done()

    async def connect(self, pair, **_options):
        await asyncio.sleep(ADVERTISING_S)
        self._stick.keep_up(ADVERTISING_S)
        reachable = self._stick.name not in self._air.unreachable
        table = reachable and self._stick.order("connect", self._air.mtu)
        if not table:
            await asyncio.sleep(1)
            raise BleakDeviceNotFoundError(self.address, "not found")
        self._task = asyncio.create_task(self._keep_connection())
        await asyncio.sleep(SETUP_ROUND_TRIPS * 2 * INTERVAL_S)
        self.services = BleakGATTServiceCollection()
        for number, (uuid, characteristics) in enumerate(table):
            service = BleakGATTService(None, number, _uuid(bytes.fromhex(uuid)))
            self.services.add_service(service)
            for one, flags, handle in characteristics:
                properties = [name for flag, name in _PROPERTIES.items() if flags & flag]
                self.services.add_characteristic(
                    BleakGATTCharacteristic(
                        None, handle, _uuid(bytes.fromhex(one)), properties, lambda: 20, service
                    )
                )

    async def disconnect(self):
        if self.is_connected:
            self._task.cancel()
            self._stick.order("disconnect")
        self._task = None

    async def start_notify(self, characteristic, callback, **_options):
        assert "notify" in characteristic.properties
        await asyncio.sleep(2 * INTERVAL_S)
        self._subscribers[characteristic.handle] = callback

    async def write_gatt_char(self, characteristic, data, response):
        assert not response
        assert "write-without-response" in characteristic.properties
        assert len(data) <= self._air.mtu - 3
        if not self.is_connected:
            raise BleakError("Not connected")
        if self._air.trouble.strikes("killed host"):
            raise HostKilled
        self._writes.append((characteristic.handle, self._air.trouble.spoil(data).hex()))

    async def _keep_connection(self):
        state, stick = self._air, self._stick
        while True:
            await asyncio.sleep(INTERVAL_S)
            stick.keep_up(INTERVAL_S)
            writes = self._writes[:PACKETS_IN_INTERVAL]
            del self._writes[:PACKETS_IN_INTERVAL]
            if self._subscribers and state.trouble.strikes("disconnect"):
                stick.order("disconnect")
            elif self._subscribers and state.trouble.strikes("reset"):
                stick.order("reset")
            carried = stick.order("connection_event", writes, PACKETS_IN_INTERVAL - len(writes))
            if carried is None:
                return
            for handle, value in carried:
                state.largest_notification = max(state.largest_notification, len(value) // 2)
                data = state.trouble.spoil(bytes.fromhex(value))
                if data and handle in self._subscribers:
                    self._subscribers[handle](bytearray(data))

    async def _unused(self, *_arguments, **_options):
        raise NotImplementedError

    pair = unpair = read_gatt_char = read_gatt_descriptor = _unused
    write_gatt_descriptor = stop_notify = _unused
