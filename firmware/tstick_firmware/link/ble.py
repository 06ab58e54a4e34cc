"""The sync link over Bluetooth LE: read-only, and only ever run with Wi-Fi off."""

import errno
import time

import bluetooth

from tstick_firmware.link.server import Server
from tstick_firmware.shared import gatt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tstick_firmware.log.journal import Journal

_IRQ_CENTRAL_CONNECT = 1
_IRQ_CENTRAL_DISCONNECT = 2
_IRQ_MTU_EXCHANGED = 21
_FLAG_WRITE_NO_RESPONSE = 0x04
_FLAG_WRITE = 0x08
_FLAG_NOTIFY = 0x10

_SMALLEST_MTU = 23
_LARGEST_MTU = 247
_ATT_HEADER_BYTES = 3
_REQUEST_BUFFER_BYTES = 256
_ADVERTISING_US = 100_000
_PASS_MS = 10
_NOTIFICATIONS_IN_PASS = 4


def serve(
    journal: "Journal",
    describe: "Callable[[], dict]",
    name: str,
    window_ms: int = 60_000,
    tick: "Callable[[], object] | None" = None,
) -> None:
    """Advertise and answer until `window_ms` pass without a request, or `tick()` is true."""
    peripheral = Peripheral(Server(journal, describe), name)
    try:
        asked_ms = time.ticks_ms()
        while time.ticks_diff(time.ticks_ms(), asked_ms) < window_ms and not (tick and tick()):
            if peripheral.poll():
                asked_ms = time.ticks_ms()
            time.sleep_ms(_PASS_MS)
    finally:
        peripheral.close()


class Peripheral:
    """One service, for one central at a time: requests are written, replies are notified."""

    def __init__(self, server: Server, name: str) -> None:
        self._server = server
        self._name = name.encode()[: gatt.MAX_ADVERTISED_NAME_BYTES]
        self._central: int | None = None
        self._advertising = False
        self._mtu = _SMALLEST_MTU
        self._radio: Any = bluetooth.BLE()  # the stubs have the wrong signatures for this class
        radio = self._radio
        radio.active(True)
        radio.config(mtu=_LARGEST_MTU, gap_name=self._name)
        radio.irq(self._on_event)
        characteristics = (
            (bluetooth.UUID(gatt.REQUEST_UUID), _FLAG_WRITE | _FLAG_WRITE_NO_RESPONSE),
            (bluetooth.UUID(gatt.REPLY_UUID), _FLAG_NOTIFY),
        )
        service = (bluetooth.UUID(gatt.SERVICE_UUID), characteristics)
        self._requests, self._replies = radio.gatts_register_services((service,))[0]
        # By default a write replaces the one before, and is cut to 20 bytes.
        radio.gatts_set_buffer(self._requests, _REQUEST_BUFFER_BYTES, True)

    def poll(self) -> bool:
        """Do what is due. Returns whether a host made a request."""
        if self._central is None:
            self._server.abandon()
            if not self._advertising:
                self._advertise()
        asked = False
        for byte in self._radio.gatts_read(self._requests):
            asked |= self._server.take(byte)
        self._notify()
        return asked

    def close(self) -> None:
        self._radio.active(False)

    def _advertise(self) -> None:
        # The 128-bit UUID leaves no room for a name, which goes in the scan response.
        general_discoverable = b"\x02\x01\x06"
        uuid: Any = bluetooth.UUID(gatt.SERVICE_UUID)
        service = b"\x11\x07" + bytes(uuid)
        name = bytes((len(self._name) + 1, 0x09)) + self._name
        self._advertising = True  # before the call, since a connection may interrupt it
        self._radio.gap_advertise(
            _ADVERTISING_US, adv_data=general_discoverable + service, resp_data=name
        )

    def _notify(self) -> None:
        for _ in range(_NOTIFICATIONS_IN_PASS):
            piece = self._server.unsent(self._mtu - _ATT_HEADER_BYTES)
            central = self._central
            if not piece or central is None:
                return
            try:
                self._radio.gatts_notify(central, self._replies, piece)
            except OSError as error:
                # Out of buffers, the same piece goes in a later pass. Otherwise the link is gone.
                if error.errno != errno.ENOMEM:
                    self._server.abandon()
                return
            self._server.sent(len(piece))

    def _on_event(self, event: int, data: tuple) -> None:
        if event == _IRQ_CENTRAL_CONNECT:
            self._central, self._advertising = data[0], False
        elif event == _IRQ_CENTRAL_DISCONNECT:
            self._central, self._advertising, self._mtu = None, False, _SMALLEST_MTU
        elif event == _IRQ_MTU_EXCHANGED:
            self._mtu = data[1]
