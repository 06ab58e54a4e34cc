"""Syncing the whole firmware: over a real port, by its button, and with its flash in trouble."""

from contextlib import closing

import pytest

from tests.device.air import air
from tests.device.lockstep import SerialLine, lockstep_stick
from tests.device.troubled_syncs import stored_records, sync_over
from tests.marks import needs_micropython
from tstick.device.client import Client, NoAnswerError
from tstick.device.serial_link import SerialLink
from tstick.domain.events import Boot
from tstick.store import read_evidence
from tstick.virtual.scenario import Scenario
from tstick.virtual.stick import serve

SHOW = {"minutes": 30, "faults": [{"kind": "imu_absent", "at_minute": 20}]}


@pytest.fixture
def stick():
    with lockstep_stick("firmware") as running:
        running.order("behave", "play")
        stride(running, 6, 0.05)
        yield running


def stride(stick, seconds, step_s=5):
    stick.order("stride", int(step_s * 1e6))
    stick.run(seconds)
    stick.order("stride", 0)


def packets_in_a_fifth_of_a_second(stick):
    before = stick.order("counts")["packets"]
    stick.run(0.2)
    return stick.order("counts")["packets"] - before


@pytest.mark.parametrize("interpreter", [pytest.param("", marks=needs_micropython), "cpython"])
def test_sync_says_what_it_added_over_a_port_or_a_socket(
    tstick, tmp_path, monkeypatch, interpreter
):
    monkeypatch.setenv("TSTICK_SIM", interpreter)
    scenario = Scenario(board="5gw-trill", name="TStick_501", run=[SHOW])
    with serve(scenario, tmp_path / "flash") as served:
        assert served.port.startswith("socket://") == (interpreter == "cpython")
        first = tstick("sync", "--port", served.port).stdout
        second = tstick("sync", "--port", served.port).stdout
    assert "Added 0.5 use hours" in first
    assert "Failure in run 1: imu" in first
    assert "TStick_501: no new records.\nAdded 0.0 use hours" in second


@needs_micropython
def test_a_port_that_vanishes_is_reported_and_a_port_in_use_is_refused(tstick, tmp_path):
    with serve(Scenario(board="5gw-trill", name="TStick_501"), tmp_path / "flash") as served:
        link = SerialLink(served.port)
        assert "in use" in tstick("sync", "--port", served.port, fails=True).stderr
        Client(link).hello()
    with closing(link), pytest.raises(NoAnswerError, match="No T-Stick answers"):
        Client(link, patience_s=0.1).hello()


@needs_micropython
def test_a_double_tap_opens_ble_for_the_show_just_played(stick, tstick, store_path, tmp_path):
    stride(stick, 18 * 60)
    assert stick.order("advertisement") == []
    stick.order("perform", "double_tap")
    stick.run(1.5)
    with air(stick):
        assert "Added 0.3 use hours" in tstick("sync", "--ble", "TStick_501").stdout
    sync_over(SerialLine(stick), tmp_path / "usb.sqlite")
    assert stored_records(store_path) == stored_records(tmp_path / "usb.sqlite")
    stride(stick, 50, 1)
    assert stick.order("advertisement") != []
    stride(stick, 15, 1)
    assert stick.order("advertisement") == []


@needs_micropython
def test_a_stick_whose_loop_crawls_still_syncs(stick, store_path):
    stick.order("stride", 1_000_000)
    assert sync_over(SerialLine(stick), store_path).new_records > 0


@needs_micropython
@pytest.mark.parametrize(("trouble", "word"), [("fill_flash", "full"), ("spoil_flash", "damaged")])
def test_the_instrument_plays_on_when_its_flash_fails(stick, store_path, trouble, word):
    stick.order(trouble)
    stride(stick, 11 * 3600 if word == "full" else 900, 50)
    assert packets_in_a_fifth_of_a_second(stick) >= 35
    result = sync_over(SerialLine(stick), store_path)
    assert result.hello.run == 1
    assert f"its flash is {word}" in result.warnings[0]


@needs_micropython
def test_the_instrument_boots_on_a_log_of_rubbish_and_starts_a_new_one(stick, store_path):
    sync_over(SerialLine(stick), store_path)
    stick.order("spoil_log")
    stick.order("reset")
    stride(stick, 6, 0.05)
    assert packets_in_a_fifth_of_a_second(stick) >= 35
    assert sync_over(SerialLine(stick), store_path).warnings == ()
    old, new = read_evidence(store_path).logs
    assert isinstance(new.events[0], Boot)
    assert old.source.log_id != new.source.log_id
