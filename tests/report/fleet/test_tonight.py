"""Each verdict from a made-up record that calls for it."""

import json
from datetime import date

import pytest

from tests.history.scripted_log import ScriptedLog, fault
from tstick import api
from tstick.domain.entries import InstrumentFacts, Note, Played, Repair, ReportedFailure
from tstick.domain.events import Heartbeat
from tstick.report.fleet.tonight import tonight
from tstick.store import Store
from tstick_firmware.shared import records

DEAD_IMU = fault("imu_absent", 1)
DEAD_STRIP = fault("touch_dead", 1, flags=records.SUSPECTED, channels=b"\x07")


@pytest.fixture
def judge(store_path):
    def judged(log, *entries, **options):
        with Store.open(store_path) as store:
            if log:
                log.save(store)
            store.add_entries(entries)
        (one,) = tonight(api.load_report(**options)).values()
        return one.fitness, " ".join(one.reasons)

    return judged


@pytest.mark.parametrize(
    ("faults", "fitness", "reason"),
    [
        ((), "fit", ""),
        ((fault("imu_absent", 1, seconds=0.5),), "fit", ""),
        ((DEAD_IMU,), "not fit", "The motion sensor stopped answering."),
        ((fault("imu_absent", 1, seconds=30),), "check first", "No repair is on record."),
        ((DEAD_STRIP,), "check first", "(channel 7). This is only suspected."),
    ],
)
def test_a_fault_weighs_by_whether_it_is_sure_and_still_there(judge, faults, fitness, reason):
    found, reasons = judge(ScriptedLog().play(2, *faults).sync())
    assert found == fitness
    assert reasons.endswith(reason)
    assert bool(reasons) == bool(reason)


def test_the_gravest_reason_decides_and_comes_first_until_it_is_repaired(judge):
    log = ScriptedLog().play(2, DEAD_STRIP, DEAD_IMU).sync()
    fitness, reasons = judge(log)
    assert (fitness, reasons[:17]) == ("not fit", "The motion sensor")
    assert judge(None, Repair("TStick_501", "imu", "replace", log.moment()))[0] == "check first"
    assert judge(None, InstrumentFacts("TStick_501", retired=True)) == ("retired", "")


def test_a_stick_known_only_on_paper_is_never_called_fit(judge):
    day = date(2025, 3, 1)
    assert judge(None, Played("TStick_501", 20, day))[0] == "unknown"
    assert judge(None, Note("TStick_501", "rattles"))[0] == "check first"
    fitness, reasons = judge(None, ReportedFailure("TStick_501", "fsr", day, note="dead"))
    assert fitness == "not fit"
    assert reasons.startswith("Pressure sensor: ")


def test_the_battery_must_last_the_show(judge):
    """The scripted cell loses 15 % an hour: 6.7 h when full, and 3.7 h after three hours."""
    log = ScriptedLog().play(3)
    assert [one for one in log.events if isinstance(one, Heartbeat)][-1].battery_percent == 55
    assert judge(log, performance_hours=3) == ("fit", "")
    assert judge(None, performance_hours=4) == (
        "check first",
        "Its battery was at 55 %. Charge it.",
    )
    assert judge(None, performance_hours=7) == ("not fit", "Its battery no longer lasts a show.")


def test_one_short_run_with_a_failure_gives_no_chance_for_the_next_show(judge):
    judge(ScriptedLog().play(1.1, DEAD_IMU).sync())
    (one,) = tonight(api.load_report(performance_hours=2)).values()
    assert one.next_show.claim == "not known yet"


def test_the_report_command_gives_the_same_verdict(judge, tstick):
    judge(ScriptedLog().play(2, DEAD_IMU).sync())
    assert "- not fit: TStick_501" in tstick("report").stdout
    said = json.loads(tstick("report", "--json").stdout)["instruments"]["TStick_501"]["tonight"]
    assert said == {"fitness": "not fit", "reasons": ["The motion sensor stopped answering."]}
