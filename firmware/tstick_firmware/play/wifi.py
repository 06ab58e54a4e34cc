"""Keeps the stick on a network: the user's if it can, and otherwise its own access point."""

import network

from tstick_firmware.native import const

_POLL_MS = const(100)
_RETRY_MS = const(15_000)
# The ESP32 port raises RuntimeError for a driver error that it has no name for.
_RADIO_ERRORS = (OSError, RuntimeError)


class Wifi:
    """Asks and comes back later: nothing here waits for a network."""

    def __init__(self, settings: dict) -> None:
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
            try:
                self._poll(self._since_poll_ms)
            except _RADIO_ERRORS:
                self._connected = False
            self._since_poll_ms = 0
        return self._connected

    def stop(self) -> None:
        """Turn the radio off."""
        for interface in (self._station, self._access_point):
            try:
                if interface:
                    interface.active(False)
            except _RADIO_ERRORS:
                pass

    def _poll(self, elapsed_ms: int) -> None:
        station, access_point = self._station, self._access_point
        has_guest = access_point is not None and access_point.isconnected()
        if station and station.isconnected():
            self._connected = True
            self._waited_ms = 0
            if access_point and not has_guest:
                self._access_point = None
                access_point.active(False)
                station.config(reconnects=-1)
            return

        # A search for the user's network takes the radio off a guest's channel, so it waits.
        self._connected = has_guest
        self._waited_ms = 0 if has_guest else self._waited_ms + elapsed_ms
        if self._waited_ms >= _RETRY_MS:
            self._waited_ms = 0
            self._try_again(host=True)

    def _try_again(self, host: bool) -> None:
        try:
            if host and self._own_password and not self._access_point:
                self._open_access_point()
            if self._ssid:
                self._join()
        except _RADIO_ERRORS:
            pass  # the next try comes by itself

    def _join(self) -> None:
        station = self._station
        if station:
            station.disconnect()  # the driver refuses to connect while it is still trying
        else:
            network.hostname(self._name)
            station = network.WLAN(network.WLAN.IF_STA)
            station.active(True)
            self._station = station
            station.config(pm=network.WLAN.PM_NONE)  # power saving holds packets back
        # The port's own endless retries rejoin soonest, but would hide our access point.
        station.config(reconnects=0 if self._access_point else -1)
        station.connect(self._ssid, self._password)

    def _open_access_point(self) -> None:
        access_point = network.WLAN(network.WLAN.IF_AP)
        access_point.active(True)  # the driver takes settings only for an active interface
        try:
            access_point.config(
                ssid=self._name, key=self._own_password, security=network.WLAN.SEC_WPA2
            )
        except _RADIO_ERRORS:
            access_point.active(False)  # never leave it open without the password
            raise
        self._access_point = access_point
