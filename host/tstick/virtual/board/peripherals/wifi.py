"""The fake `network` and `socket` modules. Nothing leaves the computer unless `relay` is set."""

from ..hints import Callable
from ..world import World

_JOIN_US = 2_000_000
_ENOMEM = 12
_EHOSTUNREACH = 118


class Network:
    """The radio. `sent` counts the packets that it took, and `last_packet` is the newest."""

    STAT_NO_AP_FOUND = 201
    STAT_IDLE = 1000
    STAT_CONNECTING = 1001
    STAT_GOT_IP = 1010

    def __init__(self, world: World) -> None:
        self.sent = 0
        self.last_packet = b""
        self.relay: Callable[[bytes, tuple[str, int]], None] | None = None
        self.WLAN = _InterfaceType(self)
        self.enter = world.enter
        self._world = world
        self.restart()

    def restart(self) -> None:
        self.was_started = False
        self.station = Interface(self._world, access_point=False)
        self.access_point = Interface(self._world, access_point=True)

    def is_on(self) -> bool:
        return self.station.on or self.access_point.on

    def hostname(self, _name: str = "") -> None:
        """Accept a name for DHCP."""
        self.enter("wifi_hostname")

    def send(self, packet: bytes, address: tuple[str, int]) -> None:
        self.enter("socket_send")
        if not (self.access_point.on or self.station.status() == self.STAT_GOT_IP):
            raise OSError(_EHOSTUNREACH)
        if "laptop_absent" in self._world.fault_kinds:
            raise OSError(_ENOMEM)  # lwIP's queue fills while it waits for an ARP reply
        self.sent += 1
        self.last_packet = bytes(packet)
        if self.relay:
            self.relay(self.last_packet, address)


class _InterfaceType:
    """Stands for the class `network.WLAN`, which has one instance for each interface."""

    IF_STA = 0
    IF_AP = 1
    PM_NONE = 0
    SEC_WPA2 = 3

    def __init__(self, network: Network) -> None:
        self._network = network

    def __call__(self, interface: int = 0) -> "Interface":
        self._network.enter("wifi")
        self._network.was_started = True
        return self._network.access_point if interface else self._network.station


class Interface:
    """A station joins any network in two seconds; an access point has a guest at once."""

    PM_NONE = 0

    def __init__(self, world: World, access_point: bool) -> None:
        self.options: dict[str, object] = {}
        self._world = world
        self._access_point = access_point
        self.on = False
        self._joined_us: int | None = None

    def active(self, on: "bool | None" = None) -> bool:
        if on is not None:
            self._world.enter("wifi_active")
            self.on = bool(on)
            self._joined_us = self._joined_us if on else None
        return self.on

    def config(self, **options: object) -> None:
        self._world.enter("wifi_config")
        self.options.update(options)

    def connect(self, ssid: str, key: "str | None" = None) -> None:
        self._world.enter("wifi_connect")
        if not self.on:
            raise OSError("Wifi Not Started")
        self.options.update({"ssid": ssid, "key": key})
        self._joined_us = self._world.now_us + _JOIN_US

    def disconnect(self) -> None:
        self._world.enter("wifi_disconnect")
        self._joined_us = None

    def status(self) -> int:
        if self._joined_us is None:
            return Network.STAT_IDLE
        if "wifi_absent" in self._world.fault_kinds:
            # Unless told not to, the ESP32 port goes on trying by itself.
            retries = self.options.get("reconnects") != 0
            self._joined_us = self._world.now_us + _JOIN_US if retries else None
            return Network.STAT_NO_AP_FOUND
        joined = self._world.now_us >= self._joined_us
        return Network.STAT_GOT_IP if joined else Network.STAT_CONNECTING

    def isconnected(self) -> bool:
        self._world.enter("wifi_isconnected")
        return self.on if self._access_point else self.status() == Network.STAT_GOT_IP


class Sockets:
    """The `socket` module, and every UDP socket that it opens."""

    AF_INET = 2
    SOCK_DGRAM = 2

    def __init__(self, network: Network) -> None:
        self._network = network

    def socket(self, _family: int, _kind: int) -> "Sockets":
        self._network.enter("socket")
        return self

    def setblocking(self, _blocking: bool) -> None:
        """No send blocks here."""
        self._network.enter("socket_setblocking")

    def sendto(self, packet: bytes, address: tuple[str, int]) -> int:
        self._network.send(packet, address)
        return len(packet)

    def close(self) -> None:
        """There is nothing to release."""
        self._network.enter("socket_close")
