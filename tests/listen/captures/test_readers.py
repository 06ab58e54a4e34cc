"""Each kind of capture gives back the packets that were put into it."""

import gzip
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.listen import capture_files as files
from tests.listen.capture_files import BEGAN_S, LAPTOP, SENDER, WRITERS, ip_packets, session
from tests.listen.stock_stick import message
from tstick.errors import TStickError
from tstick.listen.captures.recognise import open_capture
from tstick.listen.osc import decode

PACKETS = session(1)
DATA = PACKETS[0].data
each_kind = pytest.mark.parametrize("write", WRITERS, ids=lambda one: one.__name__)


def read(path):
    return list(open_capture(path).packets())


def numbers(packets):
    signals = (decode(packet.data)["TStick_501"].signals for packet in packets)
    return [value for one in signals for values in one.values() for value in values]


@each_kind
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_values_and_intervals_are_kept(tmp_path, write, pack):
    path = write(tmp_path / "capture", PACKETS)
    path.write_bytes(pack(path.read_bytes()))
    packets = read(path)
    assert numbers(packets) == pytest.approx(numbers(PACKETS), abs=1e-6)
    intervals = [packet.at_s - packets[0].at_s for packet in packets]
    assert intervals == pytest.approx([tick / 10 for tick in range(10)], abs=1e-5)
    assert write is files.protokol or packets[0].at_s == BEGAN_S
    assert packets[0].sender == ("" if write is files.oscdump else SENDER)


def test_the_first_version_of_our_own_format_still_opens():
    packets = read(Path(__file__).parent / "frozen" / "version-1.capture")
    assert [(one.at_s, one.sender) for one in packets] == [
        (BEGAN_S + n / 10, SENDER) for n in (0, 1)
    ]
    assert decode(packets[0].data)["TStick_501"].signals["battery/percentage"] == (80,)


@pytest.mark.parametrize(
    ("link", "header"),
    [
        (0, b"\2\0\0\0"),
        (1, bytes(12) + b"\x08\0"),
        (1, bytes(12) + b"\x81\0\0\5\x08\0"),
        (101, b""),
        (113, bytes(14) + b"\x08\0"),
        (276, b"\x08\0" + bytes(18)),
    ],
)
@pytest.mark.parametrize("order", "<>")
def test_each_link_type_is_unwrapped(tmp_path, link, header, order):
    frames = [(BEGAN_S, header + packet + b"pad!") for packet in ip_packets(DATA)]
    assert [
        one.data for one in read(files.pcap_of_frames(tmp_path / "c", frames, link, order))
    ] == [DATA]


@pytest.mark.parametrize("ends", [(SENDER, LAPTOP), ("2001:db8::7", "2001:db8::1")])
def test_fragments_are_joined_in_any_order_and_a_lost_one_loses_one_packet(tmp_path, ends):
    broken = list(ip_packets(PACKETS[1].data, *ends, fragment_bytes=128, identity=9))[1:]
    whole = list(ip_packets(DATA, *ends, fragment_bytes=128))[::-1]
    path = files.pcap_of_frames(tmp_path / "c", [(BEGAN_S, one) for one in broken + whole])
    assert [(one.sender, one.data) for one in read(path)] == [(ends[0], DATA)]


def test_a_second_target_and_a_forwarded_copy_are_one_packet_but_a_repeat_is_two(tmp_path):
    routes = [(SENDER, LAPTOP, 8000), (SENDER, LAPTOP, 9000), ("127.0.0.1", "127.0.0.1", 8001)]
    frames = [(BEGAN_S, one) for route in routes * 2 for one in ip_packets(DATA, *route)]
    assert [one.sender for one in read(files.pcap_of_frames(tmp_path / "c", frames))] == [
        SENDER
    ] * 2


def test_a_protokol_log_runs_on_past_midnight(tmp_path):
    line = "{} | RECEIVE    | ENDPOINT(192.0.2.7:9) ADDRESS(/a) FLOAT(0,5)\n"
    path = tmp_path / "log"
    path.write_text("".join(map(line.format, ("23:59:59.500", "00:00:00.500", "00:00:00.400"))))
    assert [one.at_s for one in read(path)] == pytest.approx([86_399.5, 86_400.5, 86_400.4])
    assert read(path)[0].data.endswith(message("/a", [0.5]).dgram)


@pytest.mark.parametrize("write", [files.oscdump, files.protokol])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_from_windows_with_a_remark_above_it_is_read(tmp_path, write, encoding):
    path = write(tmp_path / "capture", PACKETS)
    plain = read(path)
    path.write_text("Rehearsal\n\n" + path.read_text(), encoding, newline="\r\n")
    capture = open_capture(path)
    assert list(capture.packets()) == plain
    assert capture.passed_over == {"Lines that cannot be read, from line 1": 1}


@pytest.mark.parametrize("write", [files.ours, files.pcap, files.pcapng])
def test_a_file_cut_short_keeps_what_is_whole(tmp_path, write):
    path = write(tmp_path / "capture", PACKETS)
    path.write_bytes(path.read_bytes()[:-20])
    capture = open_capture(path)
    assert [one.data for one in capture.packets()] == [one.data for one in PACKETS[:-1]]
    assert "cut short" in capture.damage


@each_kind
@given(st.lists(st.tuples(st.integers(0, 700), st.binary(min_size=1, max_size=4)), max_size=4))
def test_damage_never_gives_a_traceback(tmp_path_factory, write, edits):
    path = write(tmp_path_factory.mktemp("damaged") / "capture", PACKETS[:2])
    data = bytearray(path.read_bytes())
    for place, wrong in edits:
        data[place : place + len(wrong)] = wrong
    path.write_bytes(data)
    try:
        count = len(read(path))
    except TStickError:
        count = 0
    assert count == 2 or edits
