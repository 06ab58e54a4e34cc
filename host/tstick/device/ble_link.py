"""The link over Bluetooth LE, through bleak."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass

from bleak import BleakClient, BleakScanner
from bleak.backends.device import BLEDevice
from bleak.exc import BleakBluetoothNotAvailableError, BleakError

from tstick.errors import TStickError
from tstick_firmware.shared import gatt

SCAN_S = 5.0
_CONNECT_S = 10.0
_WRITE_S = 5.0
# bleak's idea of the MTU is unreliable and requests are short, so only replies use a larger one.
_WRITE_BYTES = 20
_LINK_ERRORS = (BleakError, OSError, EOFError)  # OSError includes TimeoutError

_HOW_TO_ADVERTISE = (
    "A stick advertises for a minute after a double tap, or when switched on with its button held."
)


@dataclass(frozen=True)
class Advertiser:
    """A stick in reach. Its address is no identity: macOS makes one up."""

    name: str
    device: BLEDevice


def find_sticks(runner: asyncio.Runner, name: str = "") -> list[Advertiser]:
    """The advertising sticks, or the one called `name`; at least one."""
    try:
        heard = runner.run(_scan(name))
    except BleakBluetoothNotAvailableError as error:
        raise TStickError(
            f"Bluetooth is not available: {str(error.args[0]).rstrip('.')}. Turn it on and allow "
            "your terminal to use it, or sync over USB."
        ) from error
    except _LINK_ERRORS as error:
        raise TStickError(
            f"Bluetooth is not available ({error}). Check that this computer has it and that "
            "its service is running, or sync over USB."
        ) from error
    if wanted := [stick for stick in heard if not name or _is_called(stick, name)]:
        return wanted
    others = f" In reach: {', '.join(stick.name for stick in heard)}." if heard else ""
    called = f" called {name}" if name else ""
    raise TStickError(f"No T-Stick{called} is advertising.{others} {_HOW_TO_ADVERTISE}")


async def _scan(name: str) -> list[Advertiser]:
    heard: dict[str, Advertiser] = {}
    async with BleakScanner(service_uuids=[gatt.SERVICE_UUID]) as scanner:
        with suppress(TimeoutError):
            async with asyncio.timeout(SCAN_S):
                async for device, advertisement in scanner.advertisement_data():
                    # `device.name` may be cached from before a renaming; the name follows in
                    # the scan response, so the first advertisement may lack it.
                    if advertisement.local_name or device.address not in heard:
                        stick = Advertiser(advertisement.local_name or device.address, device)
                        heard[device.address] = stick
                        if name and _is_called(stick, name):
                            break
    return sorted(heard.values(), key=lambda stick: stick.name)


def _is_called(stick: Advertiser, name: str) -> bool:
    advertised = name.encode()[: gatt.MAX_ADVERTISED_NAME_BYTES].decode(errors="ignore")
    return stick.name.casefold() == advertised.casefold()


class BleLink:
    """Connects at the first write, and again whenever the connection has dropped.

    `runner` must be the one that found the stick: Core Bluetooth ties a device to its event loop.
    """

    cure = f"Bring it closer, and check that no other computer is syncing it. {_HOW_TO_ADVERTISE}"
    silence_s = 1.0

    def __init__(self, runner: asyncio.Runner, stick: Advertiser) -> None:
        self.name = f"Bluetooth ({stick.name})"
        self._runner = runner
        self._device = stick.device
        self._client: BleakClient | None = None
        self._arrived: asyncio.Queue[bytes] = asyncio.Queue()

    def clock_s(self) -> float:
        return self._runner.get_loop().time()

    def write(self, data: bytes) -> None:
        try:
            self._runner.run(self._write(data))
        except _LINK_ERRORS:
            self.close()

    def read(self, timeout_s: float) -> bytes:
        return self._runner.run(self._read(timeout_s))

    def close(self) -> None:
        client, self._client = self._client, None
        if client is not None:
            with suppress(*_LINK_ERRORS):
                self._runner.run(asyncio.wait_for(client.disconnect(), _CONNECT_S))

    async def _write(self, data: bytes) -> None:
        if self._client is None or not self._client.is_connected:
            self._client = BleakClient(
                self._device, services=[gatt.SERVICE_UUID], timeout=_CONNECT_S
            )
            await self._client.connect()
            # Subscribe before asking: a notification sent any sooner is lost.
            await self._client.start_notify(
                gatt.REPLY_UUID, lambda _, piece: self._arrived.put_nowait(bytes(piece))
            )
        async with asyncio.timeout(_WRITE_S):
            for start in range(0, len(data), _WRITE_BYTES):
                piece = data[start : start + _WRITE_BYTES]
                await self._client.write_gatt_char(gatt.REQUEST_UUID, piece, response=False)

    async def _read(self, timeout_s: float) -> bytes:
        try:
            async with asyncio.timeout(timeout_s):
                data = await self._arrived.get()
        except TimeoutError:
            return b""
        while not self._arrived.empty():
            data += self._arrived.get_nowait()
        return data
