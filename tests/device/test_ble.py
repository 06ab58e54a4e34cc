"""The firmware's BLE code on MicroPython, under bleak's own scanner and client."""

from random import Random

import pytest
from bleak.exc import BleakBluetoothNotAvailableError, BleakBluetoothNotAvailableReason

from tests.device.air import air
from tests.device.lockstep import Trouble, lockstep_stick
from tests.device.troubled_syncs import stored_records, sync_over_ble, troubled_syncs
from tests.marks import needs_micropython
from tstick.device.client import Client, RefusedError
from tstick.device.reach import sticks_in_reach
from tstick.store import read_evidence

pytestmark = needs_micropython


@pytest.fixture(scope="module")
def running_pair():
    with lockstep_stick("ble") as first, lockstep_stick("ble", "TStick_502", seed=2) as second:
        yield first, second


@pytest.fixture
def pair(running_pair):
    for stick in running_pair:
        stick.wipe()
        stick.write_records(40)
    return running_pair


def synced_names(path):
    return [log.source.name for log in read_evidence(path).logs]


@pytest.mark.parametrize("mtu", [23, 247])
def test_notifications_fill_the_mtu_on_offer(pair, store_path, mtu):
    with air(pair[0], mtu=mtu) as radio:
        sync_over_ble("", store_path)
    assert stored_records(store_path) == pair[0].log
    assert radio.largest_notification == mtu - 3


@pytest.mark.parametrize("mtu", [23, 247])
def test_lost_notifications_enomem_and_disconnects_lose_no_record(pair, store_path, mtu):
    stick = pair[0]
    stick.write_records(150)
    with air(stick, mtu=mtu) as radio:
        radio.trouble = Trouble(Random(3), loss_rate=0.03)
        disconnects = iter([False] * 8 + [True] + [False] * 12 + [True])
        radio.trouble.strikes = lambda event: event == "disconnect" and next(disconnects, False)
        sync_over_ble(stick.name, store_path)
    assert stored_records(store_path) == stick.log
    assert "lost piece" in radio.trouble.happened
    assert next(disconnects, None) is None
    assert stick.order("counts")["refused_notifications"] > 0


def test_syncs_over_a_bad_radio_end_with_the_store_equal_to_the_log(store_path):
    wrong, mishaps = troubled_syncs("ble", range(20, 45), store_path)
    assert wrong == []
    assert {"lost piece", "corrupted byte", "disconnect", "reset"} <= {*mishaps}


def test_commands_are_refused_over_ble(pair):
    with air(pair[0]), sticks_in_reach(None, pair[0].name, every=False) as [(_, open_link)]:
        link = open_link()
        with pytest.raises(RefusedError, match="read-only"):
            Client(link).call("count")
        link.close()


def test_a_name_chooses_among_sticks_whatever_its_case(pair, tstick, store_path):
    with air(*pair):
        assert "TStick_502: 40 new records." in tstick("sync", "--ble", "tstick_502").stdout
    assert synced_names(store_path) == ["TStick_502"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ((), "Several sticks are advertising: TStick_501, TStick_502"),
        (("TStick_503",), "In reach: TStick_501, TStick_502."),
    ],
)
def test_without_a_match_the_sticks_in_reach_are_listed(pair, tstick, name, message):
    with air(*pair):
        assert message in tstick("sync", "--ble", *name, fails=True).stderr


def test_all_goes_on_past_a_stick_that_fails(pair, tstick, store_path):
    with air(*pair, mtu=247) as radio:
        radio.unreachable.add("TStick_501")
        assert (
            "1 of 2 did not sync: TStick_501" in tstick("sync", "--ble", "--all", fails=True).stderr
        )
        assert synced_names(store_path) == ["TStick_502"]
        radio.unreachable.clear()
        tstick("sync", "--all", "--ble")
    assert synced_names(store_path) == ["TStick_502", "TStick_501"]


def test_with_no_stick_in_reach_the_message_says_how_to_make_one_advertise(tstick):
    with air():
        assert "double tap" in tstick("sync", "--ble", fails=True).stderr


@pytest.mark.parametrize(
    "error",
    [
        BleakBluetoothNotAvailableError("Turned off", BleakBluetoothNotAvailableReason.POWERED_OFF),
        FileNotFoundError(2, "No such file or directory"),  # Linux without D-Bus
    ],
)
def test_a_computer_without_bluetooth_is_pointed_to_usb(tstick, monkeypatch, error):
    def refuse():
        raise error

    monkeypatch.setattr("bleak.get_platform_scanner_backend_type", refuse)
    assert "sync over USB" in tstick("sync", "--ble", fails=True).stderr
