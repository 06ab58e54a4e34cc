"""The flight recorder in the whole firmware, read by a host over the sync protocol."""

import sqlite3
from contextlib import closing

import pytest

from tests.device.lockstep import SerialLine, lockstep_stick
from tests.device.troubled_syncs import sync_over
from tests.firmware.log.journal_rig import numbers, run_case
from tests.marks import needs_micropython
from tstick import api
from tstick.device.client import Client
from tstick.device.sync import sync_port
from tstick.store import Store, read_evidence
from tstick.virtual.scenario import Scenario
from tstick.virtual.stick import serve

pytestmark = needs_micropython


def recorded(folder, runs, board="5gw-trill", **keys):
    """The faults of each run, after one sync."""
    scenario = Scenario(board=board, name="TStick_501", run=runs, **keys)
    with serve(scenario, folder / "flash") as stick, Store.open(folder / "store") as store:
        sync_port(stick.port, store)
    return [api.load_run("501", n + 1, folder / "store").faults for n in range(len(runs))]


def around(fault, name, slack_s=0.15):
    """A trace's values before the fault began, and after."""
    (trace,) = (one for one in fault.recording.traces if one.name == name)
    timed = list(zip(trace.times_s, trace.values, strict=True))
    return (
        [value for time_s, value in timed if time_s < fault.start_s - slack_s],
        [value for time_s, value in timed if time_s > fault.start_s + slack_s],
    )


def glitches(count, kind="imu_absent", first_s=20):
    return [{"kind": kind, "at_second": first_s + 15 * n, "seconds": 0.5} for n in range(count)]


@pytest.mark.parametrize("stride_s", [5, 60])
def test_an_imu_is_seen_to_drop_out_while_the_rest_plays_on(tmp_path, stride_s):
    run = {"minutes": 90, "faults": [{"kind": "imu_absent", "at_minute": 80}]}
    ((fault,),) = recorded(tmp_path, [run], stride_seconds=stride_s)
    assert fault.recording.start_s < fault.start_s - 4 < fault.start_s + 1 < fault.recording.end_s
    axes = [around(fault, name) for name in fault.recording.concerns]
    assert {value for _, after in axes for value in after} == {None}
    sizes_g = [
        sum(g * g for g in row) ** 0.5 for row in zip(*(one[0] for one in axes), strict=True)
    ]
    assert len(sizes_g) >= 30
    assert sorted(sizes_g)[len(sizes_g) // 2] == pytest.approx(1, abs=0.5)  # gravity
    assert all(3.3 < volts < 4.3 for volts in around(fault, "battery_v")[1])


def test_a_detector_that_takes_minutes_still_shows_the_onset(tmp_path):
    run = {"minutes": 30, "faults": [{"kind": "fsr_drift", "at_minute": 15}]}
    ((fault,),) = recorded(tmp_path, [run])
    assert fault.reported_s - fault.start_s >= 300
    assert fault.recording.shows_onset


def test_a_power_cut_just_after_a_fault_leaves_its_onset(tmp_path):
    faults = [{"kind": "imu_absent", "at_second": 59.3}]
    runs = [{"minutes": 1, "ends": "power_loss", "faults": faults}]
    fault = recorded(tmp_path, runs)[0][0]
    assert None not in around(fault, "accel_z")[0]
    assert fault.recording.traces[2].values[-1] is None


def test_flapping_leaves_room_for_the_failure_that_follows_it(tmp_path):
    kinds = ("imu_absent", "capsense_absent", "gauge_absent", "magnetometer_absent")
    faults = [one for n, kind in enumerate(kinds) for one in glitches(5, kind, 20 + 100 * n)]
    faults.append({"kind": "fsr_short", "at_minute": 9})
    (found,) = recorded(tmp_path, [{"minutes": 12, "faults": faults}])
    kept = [fault.symptom for fault in found if fault.recording]
    assert set(kept) == {*kinds, "fsr_short"}
    assert len(kept) <= 13  # two pages


def test_recordings_never_erase_flash_while_the_stick_is_played():
    with lockstep_stick("firmware") as stick:
        stick.order("behave", "play")
        stick.order("stride", 100_000)
        stick.run(10)
        before = stick.order("counts")
        for kind in ("imu_absent", "capsense_absent", "gauge_absent") * 6:
            stick.order("fail", kind, 4)
            stick.run(12)
        after = stick.order("counts")
    assert after["flash_operations"] - before["flash_operations"] > 50
    assert after["erases"] == before["erases"]


def test_a_host_gets_each_recording_once_and_one_that_asks_for_none_gets_the_log(tmp_path):
    def stored(path):
        with closing(sqlite3.connect(path)) as connection:
            return [seq for (seq,) in connection.execute("SELECT seq FROM records ORDER BY 1")]

    with lockstep_stick("firmware") as stick:
        stick.order("stride", 100_000)
        stick.run(10)
        for count in range(20):
            stick.order("fail", ("imu_absent", "capsense_absent")[count % 2], 0.5)
            stick.run(10)
            if count % 7 == 0:
                sync_over(SerialLine(stick), tmp_path / "often")
            if count % 6 == 5:
                stick.order("reset")
                stick.run(10)
        stick.order("stride", 0)
        for name in ("often", "once"):
            sync_over(SerialLine(stick), tmp_path / name)
        client = Client(SerialLine(stick))
        hello = client.hello()
        assert client.read(hello.log_id, hello.next_seq) == ([], hello.next_seq)
    assert stored(tmp_path / "often") == stored(tmp_path / "once")
    (log,) = read_evidence(tmp_path / "once").logs
    assert len(log.signal_records) == 20 * 4
    assert (len(log.events), log.unreadable_records) == (hello.next_seq, 0)
    with Store.open(tmp_path / "merged") as merged, Store.open(tmp_path / "once") as once:
        merged.merge(once)
        assert merged.evidence().logs[0].signal_records == log.signal_records


def test_past_their_quota_the_oldest_recordings_go_and_no_record_does():
    state = run_case("recordings", 150)
    assert numbers(state) == list(range(150))
    # Sixteen full pages of 25 records, and the full one that is not yet put away.
    assert state["recorded"] == [second for second in range(150) for _ in range(4)][-17 * 25 :]


def test_when_flash_runs_short_recordings_make_way_for_the_log():
    state = run_case("recordings", 100, True)
    assert (numbers(state), state["thinned"]) == (list(range(100 + 12 * 74)), [])
    assert 0 < len(state["recorded"]) < 400 - 4 * 25


def test_no_cut_loses_a_recording_that_a_host_could_read_or_gives_its_number_away():
    outcome = run_case("cut_recordings", 12, 1)
    assert outcome["wrong"] == []
    assert outcome["records"] > 50
