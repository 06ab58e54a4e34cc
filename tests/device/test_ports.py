import errno
import os
from contextlib import closing

import pytest
import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from tests.children import child_sharing
from tstick.device import ports, serial_link
from tstick.device.serial_link import SerialLink
from tstick.errors import TStickError
from tstick.virtual.terminal import open_terminal

S3 = (0x303A, 0x4001)
S3_LOADER = (0x303A, 0x1001)
CP2104 = (0x10C4, 0xEA60)
ARDUINO_UNO = (0x2341, 0x0043)
BUILT_IN = (None, None)


class RecordingPort:
    """Stands for an open port, and notes what is done to it."""

    def __init__(self, name, happened):
        vars(self).update(name=name, happened=happened)

    def open(self):
        self.happened.append(("open", self.name))

    def __setattr__(self, line, level):
        self.happened.append((line, level))

    def write(self, data):
        if self.name not in [port.device for port in list_ports.comports()]:
            raise serial.SerialException("write failed")
        self.happened.append(("write", self.name, len(data)))

    def close(self):
        self.happened.append(("close", self.name))


@pytest.fixture
def plug_in(monkeypatch):
    def plug(*devices):
        listed = []
        for name, usb_id, *more in devices:
            port = ListPortInfo(name, skip_link_detection=True)
            port.vid, port.pid = usb_id
            port.location, port.serial_number = [*more, None, None][:2]
            listed.append(port)
        monkeypatch.setattr(list_ports, "comports", lambda: listed)

    return plug


@pytest.fixture
def happened(monkeypatch):
    events = []
    monkeypatch.setattr(
        serial, "serial_for_url", lambda name, *_, **__: RecordingPort(name, events)
    )
    return events


def test_the_one_port_with_a_sticks_usb_chip_is_chosen(plug_in):
    plug_in(("COM1", BUILT_IN), ("COM3", ARDUINO_UNO), ("COM4", S3))
    assert ports.find_port() == "COM4"


@pytest.mark.parametrize("flags", [(), ("--all",)])
def test_unrelated_devices_are_never_opened(plug_in, happened, tstick, store_path, flags):
    plug_in(("COM1", BUILT_IN), ("COM3", ARDUINO_UNO))
    assert "data cable" in tstick("sync", *flags, fails=True).stderr
    assert happened == []
    assert not store_path.exists()


def test_two_possible_ports_are_listed_and_neither_is_tried(plug_in, happened, tstick):
    plug_in(("COM4", S3), ("COM7", CP2104))
    assert "COM4, COM7. Choose one with --port" in tstick("sync", fails=True).stderr
    assert happened == []


def test_a_device_that_macos_lists_twice_counts_once(plug_in):
    plug_in(("/dev/cu.SLAB_USBtoUART", CP2104, "20-2"), ("/dev/cu.usbserial-01", CP2104, "20-2"))
    assert len(ports.find_ports()) == 1


def test_rts_is_lowered_before_the_port_is_closed_and_dtr_is_left_alone(plug_in, happened):
    plug_in(("COM4", S3))
    SerialLink("COM4").close()
    assert happened == [("open", "COM4"), ("rts", False), ("close", "COM4")]


@pytest.mark.parametrize(
    ("windows", "usb_id", "stepwise"),
    [(True, CP2104, True), (True, S3, False), (False, CP2104, False)],
)
def test_on_windows_a_tinypicos_rts_is_never_raised_before_its_dtr(
    plug_in, happened, monkeypatch, windows, usb_id, stepwise
):
    monkeypatch.setattr(serial_link, "_ON_WINDOWS", windows)
    plug_in(("COM4", usb_id))
    SerialLink("com4")
    opened = [("open", "com4")]
    in_steps = [("dtr", False), ("rts", False), *opened, ("dtr", True), ("rts", True)]
    assert happened == (in_steps if stepwise else opened)


def test_a_port_is_in_use_until_it_is_closed_even_while_a_process_is_starting():
    with open_terminal() as terminal:
        with closing(SerialLink(terminal.port)):
            with pytest.raises(TStickError, match="is in use"):
                SerialLink(terminal.port)
            child = child_sharing(terminal.port)
        with child, closing(SerialLink(terminal.port)) as link:
            link.write(b"hello")
            assert os.read(terminal.stick_fd, 5) == b"hello"


def test_a_long_request_goes_in_bursts_that_fit_the_sticks_buffer(plug_in, happened):
    plug_in(("COM4", S3))
    SerialLink("COM4").write(bytes(300))
    assert [event[2] for event in happened[1:]] == [128, 128, 44]


def test_a_stick_that_returns_under_another_name_is_followed_by_its_socket(plug_in, happened):
    plug_in(("COM4", S3_LOADER, "1-2:x.0"))
    link = SerialLink("COM4")
    for now_plugged in ([], [("COM4", CP2104, "1-3")], [("COM9", S3, "1-2:x.1")]):
        plug_in(*now_plugged)
        link.write(b"hello")
    assert [event for event in happened if event[0] == "write"] == [("write", "COM9", 5)]


LOADER = ("COM4", S3_LOADER, None, "F4:12:FA:00:00:01")
OTHER = ("COM7", S3)


@pytest.mark.parametrize(
    ("before", "after", "followed"),
    [
        ([("COM4", S3_LOADER), OTHER], [OTHER, ("COM9", S3)], "COM9"),
        ([("COM4", S3_LOADER, "1-2:x.0")], [("COM9", S3)], "COM9"),
        ([("COM4", S3_LOADER)], [("COM9", S3, "1-2:x.0")], "COM9"),
        ([LOADER], [("COM8", S3), ("COM9", S3, None, "f412fa000001abcd")], "COM9"),
        ([("COM4", S3)], [("COM4", S3), ("COM9", S3)], "COM4"),
        ([("COM4", S3_LOADER), OTHER], [OTHER], None),
        ([LOADER], [("COM9", S3, None, "f412fa0000020000")], None),
        ([("COM4", S3_LOADER)], [("COM8", S3), ("COM9", S3)], None),
        ([("COM4", S3_LOADER)], [("COM9", CP2104)], None),
        ([("COM4", CP2104)], [("COM9", CP2104)], None),
    ],
)  # fmt: skip
def test_without_a_socket_a_stick_is_followed_only_if_it_can_be_no_other(
    plug_in, before, after, followed
):
    plug_in(*before)
    follower = ports.PortFollower("COM4")
    plug_in(*after)
    assert follower.present_name() == followed


@pytest.mark.parametrize(
    ("error", "cure"),
    [
        (serial.SerialException(errno.EACCES, "could not open port"), "dialout"),
        (serial.SerialException(errno.EAGAIN, "Could not exclusively lock port"), "in use"),
        (serial.SerialException("could not open: PermissionError(13, 'Access')"), "in use"),
        (serial.SerialException(errno.ENOENT, "could not open port"), "Did you mean COM4?"),
        (serial.SerialException("could not open: FileNotFoundError(2, '')"), "Did you mean COM4?"),
        (ValueError("invalid URL, protocol 'x' not known"), "Check --port"),
    ],
)
def test_a_port_that_will_not_open_is_explained(plug_in, monkeypatch, error, cure):
    def refuse(*_, **__):
        raise error

    plug_in(("COM4", S3))
    monkeypatch.setattr(serial, "serial_for_url", refuse)
    with pytest.raises(TStickError, match="COM5") as raised:
        SerialLink("COM5")
    assert cure in str(raised.value)


@pytest.mark.parametrize(
    "flags", [("--port", "COM4", "--ble"), ("--all", "--port", "COM4"), ("--all", "--ble", "A")]
)
def test_flags_that_contradict_each_other_are_refused(tstick, happened, flags):
    assert tstick("sync", *flags, fails=True).exit_code == 2
    assert happened == []
