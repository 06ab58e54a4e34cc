"""Hysteresis, and the limit on what a flapping fault can write."""

import pytest

from tests.firmware.detectors.rig import Rig
from tstick.domain.events import FaultEnd, FaultStart, Flapping
from tstick_firmware.detectors.symptom import Symptom
from tstick_firmware.shared.records import SUSPECTED


def flap(rig, on_s, off_s, times):
    for _ in range(times):
        rig.faults.begin("imu_absent", 0, 0, 0)
        rig.run(on_s, step_ms=500)
        rig.faults.end("imu_absent", 0, 0)
        rig.run(off_s, step_ms=500)


def test_a_symptom_is_dated_to_its_onset_and_its_length_leaves_out_the_hysteresis():
    rig = Rig()
    symptom = Symptom(rig.faults, "imu_frozen", 400, 1000, 3)
    rig.run(9, lambda s: symptom.observe(1 <= s < 1.3 or 2 <= s < 4 or 4.5 <= s < 5))
    start, end = rig.events
    assert (start.at.uptime_ms, start.since_ms, end.duration_ms) == (2400, 400, 3000)


def test_two_looks_far_apart_are_not_enough():
    rig = Rig()
    symptom = Symptom(rig.faults, "imu_frozen", 400, 400, 3)
    rig.run(300, lambda s: symptom.observe(s in (60, 120)), step_ms=60_000)
    assert rig.events == []


@pytest.mark.parametrize("on_s", [0.5, 3, 20])
def test_an_hour_of_flapping_takes_few_records_and_loses_no_occurrence(on_s):
    rig = Rig()
    times = int(3600 / (on_s + 0.5))
    flap(rig, on_s, 0.5, times)
    rig.faults.log_flapping()
    ends, (summary,) = rig.of(FaultEnd), rig.of(Flapping)
    assert len(rig.events) <= 17
    assert len(ends) + summary.occurrences == times
    assert sum(end.duration_ms for end in ends) + summary.total_ms == 1000 * on_s * times


def test_a_flapping_sensor_that_dies_is_logged_as_soon_as_that_is_a_failure():
    rig = Rig()
    flap(rig, 0.5, 0.5, 50)
    rig.faults.begin("imu_absent", 0, 0, 0)
    rig.run(2.2)
    assert type(rig.events[-1]) is FaultStart
    assert rig.events[-1].since_ms == 2100


def test_after_a_calm_half_hour_a_glitch_has_its_own_records_again():
    rig = Rig()
    flap(rig, 0.5, 0.5, 10)
    rig.run(1860, step_ms=60_000)
    flap(rig, 0.5, 0.5, 1)
    assert len(rig.of(FaultEnd)) == 5


def test_a_guess_is_not_announced_to_the_patch_until_it_is_proved():
    rig = Rig()
    rig.faults.begin("imu_absent", 0, SUSPECTED, 0)
    assert rig.faults.mask == 0
    rig.faults.begin("imu_absent", 0, 0, 0)
    assert rig.faults.mask == 1
    assert [start.flags for start in rig.events] == [SUSPECTED, 0]
