"""Wi-Fi and sending, against a radio that refuses what the ESP32's driver refuses."""

import importlib
import sys
from types import SimpleNamespace

import pytest
from pythonosc.osc_message import OscMessage

from tests.firmware.play.patch import decode, mask
from tstick_firmware.play.instrument import Instrument
from tstick_firmware.shared.readings import Readings
from tstick_firmware.shared.settings import complete

LAPTOP, DESK = ("192.0.2.10", 8000), ("192.0.2.11", 9000)


class Interface:
    """`reachable` means a router in range for a station, and a guest for an access point."""

    def __init__(self, needs_connect):
        self.on = self.reachable = self.trying = self.broken = False
        self.options = {}
        self.attempts = 0
        self._needs_connect = needs_connect

    def active(self, on):
        self.on = on

    def config(self, **options):
        if not self.on or self.broken:
            raise RuntimeError("Wifi Unknown Error")
        self.options |= options

    def connect(self, ssid, key):
        if self.trying:
            raise OSError("Wifi Internal State Error")
        self.config(ssid=ssid, key=key)
        self.trying = True
        self.attempts += 1

    def disconnect(self):
        self.trying = False

    def isconnected(self):
        return self.on and self.reachable and (self.trying or not self._needs_connect)


class Stage:
    """The room: the radio, the laptops in it, and the stick once it is switched on."""

    def __init__(self):
        self.station, self.access_point = Interface(True), Interface(False)
        self.readings = Readings(30, 512)
        self.received = {LAPTOP: [], DESK: []}
        self.asleep = set()

    def switch_on(self, **settings):
        settings = complete({"osc_targets": [list(LAPTOP)], "name": "TStick_501"} | settings)
        self.stick = Instrument(settings, "icm20948", self.readings, b"chip", b"log", 1)

    def play(self, seconds, faults=0):
        """Says whether the stick asked to sleep."""
        asked = [self.stick.step(50, 0, faults, 0) for _ in range(round(seconds * 20))]
        return any(asked)

    def double_tap(self, faults=0):
        for pressed in (False, True, False, True, False):
            self.readings.pressed = pressed
            self.play(0.1, faults)
        return self.play(0.3, faults)

    def sendto(self, packet, address):
        if address in self.asleep:
            raise OSError(12)
        self.received[address].append(bytes(packet))


@pytest.fixture
def stage(monkeypatch):
    stage = Stage()

    def wlan(interface):
        return (stage.station, stage.access_point)[interface]

    vars(wlan).update(IF_STA=0, IF_AP=1, PM_NONE=0, SEC_WPA2=3)
    network = SimpleNamespace(WLAN=wlan, hostname=lambda name: None)
    udp = SimpleNamespace(sendto=stage.sendto, setblocking=lambda on: None, close=lambda: None)
    sockets = SimpleNamespace(AF_INET=2, SOCK_DGRAM=2, socket=lambda *_: udp)
    monkeypatch.setitem(sys.modules, "network", network)
    for name, attribute, fake in (("wifi", "network", network), ("sender", "socket", sockets)):
        module = importlib.import_module(f"tstick_firmware.play.{name}")
        monkeypatch.setattr(module, attribute, fake)
    return stage


def test_by_default_the_radio_stays_off_and_a_double_tap_still_sleeps(stage):
    stage.stick = Instrument(complete({}), "icm20948", stage.readings, b"chip", b"log", 1)
    assert stage.double_tap()
    assert not stage.station.on
    assert not stage.access_point.on


def test_a_chattering_button_cannot_put_the_stick_to_sleep(stage):
    stage.switch_on()
    assert not stage.double_tap(mask("button_chatter"))


def test_the_stick_joins_a_late_network_and_rejoins_after_losing_it(stage):
    stage.switch_on(wifi_ssid="stage", wifi_password="a secret")
    assert stage.station.options == {"ssid": "stage", "key": "a secret", "pm": 0, "reconnects": -1}
    for _ in range(2):
        stage.station.reachable = stage.station.trying = False
        stage.play(0.1)
        stage.received[LAPTOP].clear()
        stage.play(40)
        assert not stage.received[LAPTOP]
        stage.station.reachable = True
        stage.play(1)
        assert len(stage.received[LAPTOP]) >= 18
    assert stage.stick.failed_sends == 0
    assert not stage.access_point.on
    assert decode(stage.received[LAPTOP][-1])["test/counter"] == [2 * (2 + 800 + 20)]


def test_without_a_network_name_it_opens_an_access_point_with_the_users_password(stage):
    stage.switch_on(access_point_password="my own words")
    assert stage.access_point.options == {
        "ssid": "TStick_501",
        "key": "my own words",
        "security": 3,
    }
    stage.access_point.reachable = True
    stage.play(1)
    assert stage.received[LAPTOP]
    assert not stage.station.on


def test_an_access_point_is_never_left_open_without_its_password(stage):
    stage.access_point.broken = True
    stage.switch_on(access_point_password="my own words")
    assert not stage.access_point.on
    stage.access_point.broken = False
    stage.play(16)
    assert stage.access_point.options["key"] == "my own words"


def test_the_access_point_stands_in_for_an_absent_network_and_spares_its_guest(stage):
    stage.switch_on(wifi_ssid="stage", access_point_password="my own words")
    stage.play(14)
    assert not stage.access_point.on
    stage.play(2)
    assert stage.access_point.on

    stage.access_point.reachable = True
    attempts = stage.station.attempts
    stage.play(31)
    assert stage.stick.connected
    assert stage.station.attempts == attempts

    stage.access_point.reachable, stage.station.reachable = False, True
    stage.play(1)
    assert stage.stick.connected
    assert not stage.access_point.on


@pytest.fixture
def joined(stage):
    stage.station.reachable = True
    stage.switch_on(wifi_ssid="stage", osc_targets=[list(LAPTOP), list(DESK)])
    stage.play(1)
    for packets in stage.received.values():
        packets.clear()
    return stage


def test_a_sleeping_laptop_is_counted_and_costs_the_other_target_nothing(joined):
    joined.asleep.add(LAPTOP)
    joined.play(1)
    assert (joined.stick.failed_sends, len(joined.received[DESK])) == (20, 20)


def test_a_fault_is_named_in_the_pass_in_which_it_starts_and_clears(joined):
    joined.play(0.05, mask("fsr_open"))
    joined.play(0.05)
    started, _, cleared, _ = joined.received[DESK]
    assert OscMessage(started).address == "/TStick_501/health/fault"
    assert OscMessage(started).params == ["fsr_open", 1]
    assert OscMessage(cleared).params == ["fsr_open", 0]


def test_the_double_tap_reaches_the_patch_before_the_radio_goes_off(joined):
    assert joined.double_tap()
    heard = [decode(packet).get("instrument/button/dtap") for packet in joined.received[DESK]]
    assert [1] in heard
    joined.stick.stop()
    joined.play(1)
    assert len(joined.received[DESK]) == len(heard)
    assert not joined.station.on
