"""Keeps the stick on a network: the user's if it can, and otherwise its own access point."""

import network

from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from tstick_firmware.shared.failed_calls import FailedCalls

_POLL_MS = const(100)
_RETRY_MS = const(15_000)


class Wifi:
    """Asks and comes back later: nothing here waits for a network."""

    def __init__(self, settings: dict, calls: "FailedCalls") -> None:
        self._calls = calls
        self._name = settings["name"]
        self._ssid = settings["wifi_ssid"]
        self._password = settings["wifi_password"]
        self._own_password = settings["access_point_password"]
        self._station: "network.WLAN | None" = None
        self._access_point: "network.WLAN | None" = None
        self._connected = False
        self._since_poll_ms = 0
        self._waited_ms = 0
        self._try_again(host=not self._ssid)

    def step(self, elapsed_ms: int) -> bool:
        """Say whether there is a network to send on."""
        self._since_poll_ms += elapsed_ms
        if self._since_poll_ms >= _POLL_MS:
            self._look()
        return self._connected

    def stop(self) -> None:
        """Turn the radio off."""
        for interface in (self._station, self._access_point):
            if interface:
                self._calls.attempt("wifi", interface.active, False)

    def _look(self) -> None:
        try:
            self._poll(self._since_poll_ms)
        except Exception as error:
            self._calls.note("wifi", error)
            self._connected = True  # for all that is known: a send that fails costs nothing
        self._since_poll_ms = 0

    def _poll(self, elapsed_ms: int) -> None:
        station, access_point = self._station, self._access_point
        has_guest = access_point is not None and access_point.isconnected()
        if station and station.isconnected():
            if self._calls.present:
                self._calls.clear("wifi")
            self._connected = True
            self._waited_ms = 0
            if access_point and not has_guest:
                self._access_point = None
                access_point.active(False)
                station.config(reconnects=-1)
            return

        # A search for the user's network takes the radio off a guest's channel, so it waits.
        if has_guest and self._calls.present:
            self._calls.clear("wifi")
        self._connected = has_guest
        self._waited_ms = 0 if has_guest else self._waited_ms + elapsed_ms
        if self._waited_ms >= _RETRY_MS:
            self._waited_ms = 0
            self._try_again(host=True)

    def _try_again(self, host: bool) -> None:
        """If either fails, the next try comes by itself."""
        self._calls.clear("wifi")
        if host and self._own_password and not self._access_point:
            self._calls.attempt("wifi", self._open_access_point)
        if self._ssid:
            self._calls.attempt("wifi", self._join)

    def _join(self) -> None:
        attempt = self._calls.attempt  # for the steps that joining can do without
        station = self._station
        if station:
            attempt("wifi", station.disconnect)  # the driver will not connect while it is trying
        else:
            attempt("wifi", network.hostname, self._name)
            station = network.WLAN(network.WLAN.IF_STA)
            station.active(True)
            self._station = station
            attempt("wifi", station.config, pm=network.WLAN.PM_NONE)  # or it holds packets back
        # The port's own endless retries rejoin soonest, but would hide our access point.
        attempt("wifi", station.config, reconnects=0 if self._access_point else -1)
        station.connect(self._ssid, self._password)

    def _open_access_point(self) -> None:
        access_point = network.WLAN(network.WLAN.IF_AP)
        access_point.active(True)  # the driver takes settings only for an active interface
        try:
            access_point.config(
                ssid=self._name, key=self._own_password, security=network.WLAN.SEC_WPA2
            )
        except Exception:
            access_point.active(False)  # never leave it open without the password
            raise
        self._access_point = access_point
