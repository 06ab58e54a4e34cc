"""What the first release wrote, every later one must read."""

import zlib

import pytest

from tests.device.lockstep import SerialLine, lockstep_stick
from tests.device.troubled_syncs import stored_records, sync_over
from tests.firmware.log.journal_rig import cut_upgrades, events, frozen, numbers, steps
from tests.marks import needs_micropython
from tstick.domain.events import (
    Battery,
    Boot,
    Crash,
    FaultEnd,
    FaultStart,
    Flapping,
    Heard,
    Heartbeat,
    Stamp,
    decode,
)
from tstick.store import read_evidence
from tstick_firmware.shared import records


def installed(files):
    return [("remove", "/log"), *(("write", path, data) for path, data in files.items()), "boot"]


def altered(raw, offset, value):
    """The record with one byte changed and a true CRC, as a newer firmware might write it."""
    content = raw[:offset] + bytes((value,)) + raw[offset + 1 : -4]
    return content + zlib.crc32(content).to_bytes(4, "little")


RECORDS = {kind: bytes.fromhex(raw) for kind, raw in frozen("records-1.txt").items()}
LOG = frozen("log-1.txt")


def test_records_of_version_1_keep_their_meaning():
    at = [Stamp(70_000 + number, 12, 3_723_456, 900_001, 800_002) for number in range(8)]
    assert list(map(decode, RECORDS.values())) == [
        Boot(at[0], "brown_out", 1, 3, records.HANDLED | records.CHARGING, 61, "5gw-trill 0.1.0"),
        Heartbeat(at[1], 101, 102, 103, 104, 7500, 199, 48, 3911, 77, records.MOVING | 1),
        FaultStart(at[2], "touch_stuck", 1, records.SUSPECTED | 1, 120_000, -7, bytes([4, 29])),
        FaultEnd(at[3], "imu_absent", 0, records.MOVING, 512),
        Flapping(at[4], "capsense_absent", 2, 40, 31, 1900, 22_000),
        Battery(at[5], 3702, 35, -181, 1650, 2000, 12_345, -4, 210),
        Crash(at[6], "KeyError app.py:42"),
        Heard(at[7], b"12345678", 3, 4000),
    ]
    assert all(records.size_at(raw) == len(raw) for raw in RECORDS.values())


def test_codes_of_version_1_keep_their_places():
    assert " ".join(records.ENDINGS).startswith(
        "none sleep switch_off flat_battery brown_out power_loss watchdog crash reset unknown"
    )
    assert " ".join(records.FAULTS).startswith(
        "imu_absent imu_frozen imu_range imu_reset magnetometer_absent capsense_absent "
        "capsense_frozen capsense_range capsense_reset touch_stuck touch_dead fsr_open fsr_short "
        "fsr_drift button_stuck button_chatter button_dead bus_down gauge_absent battery_missing "
        "battery_failed battery_sag battery_worn battery_hot loop_slow"
    )
    assert (records.SAFE_MODE, records.SLEEPING, records.RESETTING) == (0x10, 0x20, 0x40)


@pytest.mark.parametrize("offset", [1, 2, 25], ids=["version", "kind", "fault"])
def test_a_newer_record_is_not_misread(offset):
    assert decode(altered(RECORDS["FaultStart"], offset, 200)) is None


@needs_micropython
def test_a_log_of_layout_1_opens_and_goes_on():
    (state,) = steps(*installed(LOG), ("fault", 80_000), "look")
    assert state["log_id"] == LOG["/log/id"][-16:]
    # Two thinned laps, two full ones, ten records in the ring, the checkpoint and the new fault.
    assert numbers(state) == [0, 10, 63, 127, *range(128, 268)]
    assert events(state)[1].fault == "fsr_open"
    assert state["last_stamp"] == [1, 79_550, 0, 79_550, 79_550]


@needs_micropython
def test_a_cut_while_a_log_of_layout_1_is_upgraded_loses_and_doubles_nothing():
    cuts, wrong = cut_upgrades(step=13)
    assert wrong == []
    assert cuts > 15


@needs_micropython
@pytest.mark.parametrize("damage", ["", "37" * 55], ids=["missing", "spoilt"])
def test_an_upgrade_does_not_reuse_the_number_of_a_lost_newest_record(damage):
    files = LOG | {"/log/ring1/1": damage, "/log/checkpoint": ""}
    (state,) = steps(*installed(files), "boot", ("fault", 80_000), "look")
    assert numbers(state)[-2:] == [264, 266]


@needs_micropython
def test_a_log_of_layout_2_opens_and_goes_on():
    files = frozen("log-2.txt")
    (state,) = steps(*installed(files), ("fault", 80_000), "look")
    assert state["log_id"] == files["/log/id"][12:28]
    # A full page, six records in the next, the checkpoint and the new fault.
    assert numbers(state) == list(range(82))
    assert state["last_stamp"] == [1, 102, 0, 102, 102]


@needs_micropython
def test_a_log_of_a_newer_layout_is_left_untouched():
    newer = LOG | {"/log/id": b"TSLOG\x03 and whatever follows".hex()}
    refused, reopened = steps(
        *installed(newer), ("beats", 70), ("checkpoint", 5, 0), "look",
        ("write", "/log/id", LOG["/log/id"]), "boot", "look",
    )  # fmt: skip
    assert (refused["problem"], refused["log_id"]) == ("newer", "")
    assert numbers(reopened) == [0, 10, 63, 127, *range(128, 267)]


@needs_micropython
def test_a_newer_record_on_flash_is_numbered_past_and_outlasts_thinning():
    newer = altered(bytes.fromhex(LOG["/log/ring1/1"]), 1, 2).hex()
    files = LOG | {"/log/ring1/1": newer, "/log/checkpoint": ""}
    booted, later = steps(*installed(files), "look", "shrink", ("beats", 650), "look")
    assert (booted["next_seq"], booted["last_stamp"][1]) == (266, 264 * 300)
    assert newer in later["records"]
    assert 263 not in numbers(later)


@needs_micropython
def test_a_newer_record_is_synced_and_kept_as_it_is(store_path):
    with lockstep_stick("serial") as stick:
        stick.write_records(3)
        stick.log[1] = altered(stick.log[1], 1, 2)
        stick.order("write_file", "/log/new1", b"".join(stick.log).ljust(4096, b"\xff").hex())
        stick.order("reset")
        sync_over(SerialLine(stick), store_path)
    (log,) = read_evidence(store_path).logs
    assert stored_records(store_path) == stick.log
    assert (len(log.events), log.unreadable_records) == (2, 1)
