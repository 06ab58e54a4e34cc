"""A stick's runs, and one run's facts."""

import json
import struct
from dataclasses import replace

import pytest

from tests.history.scripted_log import ScriptedLog, fault
from tstick.domain.entries import Entry, Review
from tstick.domain.events import Flapping, Heartbeat, Stamp
from tstick.domain.evidence import Evidence, Log
from tstick.domain.runs import Span
from tstick.errors import TStickError
from tstick.history.derive import derive_history
from tstick.history.run_facts import run_facts, stick_runs
from tstick.store import Store
from tstick_firmware.shared import records


def troubled():
    log = ScriptedLog().play(1)
    log.play(2, fault("imu_absent", 0.25, seconds=0.5), fault("imu_absent", 1), ends="power_loss")
    return log.play(1, fault("imu_absent")).sync()


def dropout(run, at_ms):
    """By hand from docs/records.md: 1 g on z and two strips, until the IMU falls silent."""
    found = []
    for block in range(4):
        times = [at_ms - 4480 + 100 * (16 * block + row) for row in range(16)]
        rows = [
            struct.pack(
                "<H6B", ms // 32 % 65536, *(128, 128, 144) * (ms < at_ms) or (0,) * 3, 125, 3, 195
            )
            for ms in times
        ]
        now_ms = max(at_ms + 400, times[-1])
        stamp, now = (run, *divmod(now_ms, 1000), 0, 0), (now_ms // 32 % 65536,)
        found.append(records.pack(10, 2**29 + block, stamp, now, b"".join(rows)))
    return found


def test_runs_bear_the_numbers_and_failure_ids_of_the_history():
    evidence = Evidence([troubled().log, ScriptedLog("TStick_502").play(1).log])
    imu, wire = derive_history(evidence).failures
    listed = stick_runs(evidence, "501")
    assert [one.label for one in listed.runs] == ["1", "2", "3", "4"]
    assert [one.failure_ids for one in listed.runs] == [(), (imu.id, wire.id), (imu.id,), ()]
    assert [one.glitches for one in listed.runs] == [0, 1, 0, 0]
    assert run_facts(evidence, "501", imu.id[:4]).summary.run.number == imu.run == 2


def test_a_run_has_its_faults_and_its_ending_on_one_axis():
    facts = run_facts(Evidence([troubled().log]), "TStick_501", 2)
    assert [(f.symptom, f.component, f.status, f.start_s, f.end_s) for f in facts.faults] == [
        ("imu_absent", "imu", "glitch", 900, 900.5),
        ("imu_absent", "imu", "counted", 3600, None),
        ("power_loss", "connectors", "counted", 7200, 7200),
    ]
    assert (facts.handled, facts.end_s) == ((Span(0, 7200),), 7200)
    assert (facts.summary.ended, facts.previous, facts.next) == ("the power went", "1", "3")
    charge = next(trace for trace in facts.traces if trace.name == "battery_percent")
    assert (charge.times_s[11], charge.values[11]) == (3600, 85)


def test_a_verdict_shows_in_every_run_of_its_failure():
    log = troubled().log
    imu = derive_history(Evidence([log])).failures[0]
    evidence = Evidence([log], [Entry("e1", Review(imu.id, "reassign", "connectors"))])
    (standing,) = run_facts(evidence, "501", 3).faults
    assert (standing.failure_id, standing.component) == (imu.id, "connectors")


def test_glitches_add_up_to_those_of_the_history():
    flapping = (0.5, Flapping, "capsense_absent", 0, 40, 0, 300, 9000)
    log = ScriptedLog().play(1, fault("fsr_drift", 0.1), extra=[flapping])
    log.play(1, ends="power_loss", percent=3).play(1, ends="power_loss", handled=False).sync()
    listed = stick_runs(Evidence([log.log]), "501")
    assert [one.glitches for one in listed.runs] == [41, 0, 1, 0]


def test_handling_is_placed_by_the_totals():
    beats = [(0, 0, 0), (300, 100, 1), (600, 400, 1), (900, 450, 0), (1200, 450, 0)]
    events = [
        Heartbeat(Stamp(seq, 1, 1000 * at_s, at_s, use_s), flags=flags)
        for seq, (at_s, use_s, flags) in enumerate(beats)
    ]
    evidence = Evidence([Log(ScriptedLog().source, events)])
    assert run_facts(evidence, "501", "last").handled == (Span(200, 650),)


def test_runs_that_share_a_number_are_told_apart():
    first, wiped = ScriptedLog().play(1).sync(), ScriptedLog(log="again")
    wiped.now = first.now
    evidence = Evidence([first.log, wiped.play(2).play(1).sync().log])
    assert [one.label for one in stick_runs(evidence, "501").runs] == ["1a", "2a", "1b", "2b", "3"]
    assert run_facts(evidence, "501", "1B").end_s == 7200
    with pytest.raises(TStickError, match="1 could be 1a or 1b"):
        run_facts(evidence, "501", 1)
    with pytest.raises(TStickError, match=r"no run '9'\. Its first is 1a and its last 3"):
        run_facts(evidence, "501", 9)


def test_no_other_sticks_records_are_read():
    class Unread(tuple):
        def __iter__(self):
            raise AssertionError("another stick's records were read")

    other = replace(ScriptedLog("TStick_502").play(1).log, events=Unread())
    assert run_facts(Evidence([other, troubled().log]), "501", 2).faults


def test_a_recording_goes_with_its_own_fault():
    log = replace(troubled().log, signal_records=dropout(2, 3_600_000))
    glitch, failure, _ = run_facts(Evidence([log]), "501", 2).faults
    assert glitch.recording is None
    traces = {trace.name: trace for trace in failure.recording.traces}
    assert traces["accel_z"].values == (1.024,) * 45 + (None,) * 19
    assert traces["accel_z"].times_s[45] == pytest.approx(3600, abs=0.04)
    steady = [set(traces[name].values) for name in ("squeeze", "touch", "button", "battery_v")]
    assert steady == [{1999}, {2}, {0}, {3.9}]
    assert failure.recording.shows_onset


def test_the_command_shows_the_same_facts(tstick, store_path):
    log = troubled()
    with Store.open(store_path) as store:
        log.save(store)
        store.add_records(log.source, dropout(2, 3_600_000), 0)
    assert "recorded" in tstick("runs", 501).stdout
    shown = tstick("runs", 501, 2).stdout
    assert "the motion sensor stopped answering" in shown
    assert "▁" * 27 + "·" * 12 in shown
    document = json.loads(tstick("runs", 501, 2, "--json").stdout)
    assert document["faults"][1]["recording"]["traces"][2]["values"][-1] is None
    assert json.loads(tstick("status", "--json").stdout)["gaps"] == []
    assert "No single instrument" in tstick("runs", 7, fails=True).stderr


def test_an_export_has_each_sample_once(tstick, store_path, tmp_path):
    log = troubled()
    with Store.open(store_path) as store:
        log.save(store)
        store.add_records(log.source, dropout(2, 3_600_000), 0)
    tstick("export", "--out", tmp_path)
    header, *rows = (tmp_path / "signals.csv").read_text(encoding="utf-8").splitlines()
    assert header.endswith("run,uptime_ms,x_g,y_g,z_g,squeeze,strips_touched,button,battery_v")
    assert len(rows) == 64
    assert rows[0].endswith(",0.0,0.0,1.024,1999,2,0,3.9")
    assert rows[-1].endswith(",,,,1999,2,0,3.9")
