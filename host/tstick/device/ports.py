"""Finding a stick's serial port from USB descriptors alone: nothing is opened, nothing sent."""

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from tstick.errors import TStickError

USB_IDS = {
    (0x303A, 0x4001),  # ESP32-S3 running MicroPython
    (0x303A, 0x1001),  # ESP32-S3 in its ROM loader, or running the stock firmware
    (0x10C4, 0xEA60),  # CP2104, on the TinyPICO
    (0x1A86, 0x55D4),  # CH9102, on the later TinyPICO
    (0x1A86, 0x7523),  # CH340, on the Lolin D32 Pro
}


def candidate_ports() -> list[ListPortInfo]:
    """The ports whose USB chip is one that T-Sticks have, each device once."""
    found: dict[object, ListPortInfo] = {}
    for port in sorted(list_ports.comports()):
        if (port.vid, port.pid) in USB_IDS:
            # macOS lists a device twice when the maker's driver is installed beside its own.
            found.setdefault(port.location or port.device, port)
    return list(found.values())


def find_ports() -> list[str]:
    """Every port that could be a stick's; at least one."""
    if ports := candidate_ports():
        return [port.device for port in ports]
    raise TStickError(
        "No T-Stick found on USB. Is it awake, and is the cable a data cable? "
        "If it has a port already, name it with --port."
    )


def find_port(named: str | None = None) -> str:
    """The port named, or else the only one that could be a stick's."""
    if named:
        return named
    ports = find_ports()
    if len(ports) > 1:
        raise TStickError(
            f"Several ports could be a T-Stick: {', '.join(ports)}. Choose one with --port."
        )
    return ports[0]


def socket_of(device: str) -> str | None:
    """The USB socket that a port's device is plugged into, where the system says."""
    return next((port.location for port in candidate_ports() if port.device == device), None)


def port_at(socket: str) -> str | None:
    """The port now on a USB socket. An ESP32-S3 may return from a reset under another name."""
    # After the colon comes the interface, which differs between the S3's two USB devices.
    place = socket.partition(":")[0]
    for port in candidate_ports():
        if (port.location or "").partition(":")[0] == place:
            return port.device
    return None
