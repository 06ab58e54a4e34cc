"""Write one made-up session as each kind of capture."""

import ipaddress
import struct
from datetime import datetime

from pythonosc.osc_packet import OscPacket

from tests.listen.stock_stick import EVENING, bundle, signals_at
from tstick.listen.captures.recording import Recorder
from tstick.listen.receiver import Packet

SENDER, LAPTOP = "192.0.2.7", "192.0.2.1"
BEGAN_S = EVENING.timestamp()


def session(seconds, edit=None, began_s=BEGAN_S, hz=10):
    """Packets at Unix times. `edit` takes the time and the signals, and returns packets."""
    edit = edit or (lambda _, signals: [bundle("TStick_501", signals)])
    moments = (tick / hz for tick in range(round(seconds * hz)))
    return [Packet(began_s + at, SENDER, one) for at in moments for one in edit(at, signals_at(at))]


def ours(path, packets):
    with Recorder(path) as recorder:
        recorder.keep(packets, clock_s=0)
    return path


def _messages(packets):
    for at_s, sender, data in packets:
        for timed in OscPacket(data).messages:
            yield at_s, sender, timed.message.address, timed.message.params


def oscdump(path, packets):
    lines = []
    for at_s, _, address, values in _messages(packets):
        tags = "".join("i" if isinstance(value, int) else "f" for value in values)
        words = (f"{value}" if isinstance(value, int) else f"{value:f}" for value in values)
        tag = f"{int(at_s) + 2_208_988_800:08x}.{int(at_s % 1 * 2**32):08x}"
        lines.append(f"{tag} {address} {tags} {' '.join(words)}\n")
    path.write_text("".join(lines))
    return path


def protokol(path, packets):
    lines = []
    for at_s, sender, address, values in _messages(packets):
        clock = datetime.fromtimestamp(at_s + 0.0005).time().isoformat("milliseconds")
        words = (f"INT32({one})" if isinstance(one, int) else f"FLOAT({one:.9g})" for one in values)
        source = f"ENDPOINT([::ffff:{sender}]:17747) ADDRESS({address})"
        lines.append(f"{clock} | RECEIVE    | {source} {' '.join(words)}\n")
    path.write_text("".join(lines) + f"{clock} | DISCONNECT | ENDPOINT([::]:8000)\n")
    return path


def ip_packets(data, sender=SENDER, receiver=LAPTOP, port=8000, fragment_bytes=1480, identity=1):
    """RFC 768, 791 and 8200, without checksums."""
    udp = struct.pack(">4H", 17747, port, 8 + len(data), 0) + data
    ends = ipaddress.ip_address(sender).packed + ipaddress.ip_address(receiver).packed
    for at in range(0, len(udp), fragment_bytes):
        part, more = udp[at : at + fragment_bytes], at + fragment_bytes < len(udp)
        if ":" in sender:
            header = struct.pack(">IHBB", 6 << 28, 8 + len(part), 44, 64)
            yield header + ends + struct.pack(">BxHI", 17, at | more, identity) + part
        else:
            fields = 0x45, 20 + len(part), identity, at // 8 | more << 13, 64, 17
            yield struct.pack(">BxHHHBB2x", *fields) + ends + part


def pcap_of_frames(path, frames, link=101, order="<"):
    content = struct.pack(f"{order}IHH4I", 0xA1B2C3D4, 2, 4, 0, 0, 65_535, link)
    for at_s, frame in frames:
        clock = divmod(round(at_s * 1e6), 10**6)
        content += struct.pack(f"{order}4I", *clock, len(frame), len(frame)) + frame
    path.write_bytes(content)
    return path


def pcap(path, packets):
    return pcap_of_frames(path, ((at, one) for at, _, data in packets for one in ip_packets(data)))


def pcapng(path, packets, order="<"):
    """The packets are on a second interface, whose link and clock are not the first's."""

    def block(kind, body):
        size = struct.pack(f"{order}I", 12 + len(body) + -len(body) % 4)
        return struct.pack(f"{order}I", kind) + size + body + bytes(-len(body) % 4) + size

    content = block(0x0A0D0D0A, struct.pack(f"{order}IHHq", 0x1A2B3C4D, 1, 0, -1))
    content += block(1, struct.pack(f"{order}HHI", 1, 0, 0))
    content += block(1, struct.pack(f"{order}HHIHHB3x", 101, 0, 0, 9, 1, 9))
    for at_s, _, data in packets:
        for frame in ip_packets(data):
            clock = divmod(round(at_s * 1e6) * 1000, 2**32)
            content += block(
                6, struct.pack(f"{order}5I", 1, *clock, len(frame), len(frame)) + frame
            )
    path.write_bytes(content)
    return path


WRITERS = (ours, oscdump, protokol, pcap, pcapng)
