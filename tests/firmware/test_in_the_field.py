"""From an injected fault, through the firmware and a sync, to the host's verdict."""

import re
from collections import Counter

import pytest

from tests.firmware.field import (
    BOARDS,
    EXPECTED,
    HARD,
    delays_s,
    every_fault,
    healthy_runs,
    kinds_on,
    season,
)
from tstick.bundled import HARDWARE
from tstick.domain.events import Battery, Boot, Crash, FaultEnd, FaultStart, Heartbeat
from tstick.history.advice import wrong_gauge
from tstick_firmware.shared import records

SYMPTOM_OF = {"hang": "watchdog", "shake_dropouts": "capsense_absent", "bus_stuck": "bus_down"}


def test_no_fault_that_a_record_can_name_is_left_out():
    assert set(records.FAULTS) - set(EXPECTED) == {"button_dead"}  # only `tstick check` sees it


@pytest.mark.parametrize("board", BOARDS)
def test_every_fault_lands_once_on_its_component_and_hard_ones_within_a_second(board):
    played, began_s = every_fault(board)

    expected = Counter((SYMPTOM_OF.get(kind, kind), *EXPECTED[kind]) for kind in kinds_on(board))
    found = Counter((one.symptom, one.component, one.status) for one in played.stick.failures)
    failing = {symptom for symptom, _, status in found if status != "glitch"} - {"bus_down"}
    found.update(
        {
            (g.symptom, g.component, "glitch")
            for g in played.stick.glitches
            if g.symptom not in failing
        }
    )
    assert found == expected
    assert max(delays_s(played, began_s).values()) <= 1


@pytest.mark.parametrize("board", BOARDS)
def test_a_sound_stick_shows_no_failure_and_no_glitch(board):
    seed = BOARDS.index(board)
    played = season(healthy_runs(board, 3, seed), board, seed=seed, stride_seconds=7)
    assert played.of(FaultStart) == []
    assert played.failures == []


def test_faults_that_stay_for_good_count_once_over_later_runs():
    kinds = ("imu_frozen", "touch_stuck", "fsr_open", "button_stuck")
    faults = [{"kind": kind, "at_minute": 2 + place} for place, kind in enumerate(kinds)]
    played = season([{"minutes": 10, "faults": faults}, {"minutes": 10}, {"minutes": 10}])
    assert sorted(played.failures) == sorted(EXPECTED[kind] for kind in kinds)


def test_a_hard_fault_of_a_second_and_a_half_is_only_a_glitch():
    kinds = [kind for kind in HARD if not kind.startswith("battery")]
    faults = [
        {"kind": kind, "at_minute": 2 + place, "seconds": 1.5} for place, kind in enumerate(kinds)
    ]
    played = season([{"minutes": 15, "faults": faults}])
    assert played.failures == []
    assert [end.fault for end in played.of(FaultEnd)] == kinds
    assert [end.duration_ms for end in played.of(FaultEnd)] == pytest.approx([1500] * 11, abs=150)


def test_a_fault_just_before_the_switch_is_still_a_failure():
    fault = {"kind": "capsense_absent", "at_second": 74, "seconds": 8}
    run = {"minutes": 80 / 60, "ends": "switch_off", "faults": [fault]}
    assert season([run], "4gw-lolin-trill").failures == [("capsense", "counted")]


def test_one_board_of_a_chain_is_named_and_the_other_keeps_working(tmp_path):
    profile = (HARDWARE / "boards" / "5gw-trill.toml").read_text(encoding="utf-8")
    profile = profile.replace("[0x30]", "[0x30, 0x31]").replace("channels = 30", "channels = 60")
    (tmp_path / "long.toml").write_text(profile, encoding="utf-8")
    fault = {"kind": "capsense_absent", "unit": 1, "at_minute": 1}
    played = season([{"minutes": 3, "faults": [fault]}], str(tmp_path / "long.toml"))
    assert {(one.fault, one.unit) for one in played.of(FaultStart)} == {("capsense_absent", 1)}


@pytest.mark.parametrize(
    ("board", "endings"),
    [
        ("5gw-trill", ["sleep", "flat_battery", "brown_out", "power_loss", "watchdog", "reset"]),
        ("4gw-tinypico-trill", ["switch_off", "flat_battery", "crash", "sleep"]),
    ],
)
def test_each_boot_says_how_the_run_before_ended(board, endings):
    played = season([{"minutes": 2, "ends": ending} for ending in endings], board)
    assert [boot.ending for boot in played.of(Boot)] == ["none", *endings]
    for crash in played.of(Crash):
        assert re.fullmatch(r"RuntimeError board/stick\.py:\d+", crash.place)


def test_only_handled_time_is_use_unless_handling_cannot_be_seen():
    played = season(
        [
            {"minutes": 60, "activity": "charge", "gestures": [{"kind": "brush", "at_minute": 9}]},
            {"minutes": 30, "activity": "grip"},
            {"minutes": 30, "activity": "idle", "faults": [{"kind": "bus_down"}]},
        ]
    )
    minutes = [60 * run.use_hours for run in played.stick.runs[:3]]
    assert minutes == pytest.approx([5, 30, 30], abs=0.3)


@pytest.mark.parametrize("board", ["5gw-trill", "4gw-lolin-capsense"])
def test_a_stuck_channel_on_a_shelved_stick_is_one_suspicion_and_no_use(board):
    shelved = {"minutes": 4, "activity": "idle"}
    played = season([shelved | {"faults": [{"kind": "touch_stuck"}]}, shelved], board)
    assert played.failures == [("touchsensor", "suspected")]
    assert played.stick.use_hours == 0


def test_heartbeats_count_what_the_player_did():
    gestures = [{"kind": "jab", "at_second": second, "amount": 5} for second in (10, 15, 20)]
    gestures += [{"kind": "press", "at_second": second} for second in (25, 30)]
    gestures += [{"kind": "shake", "at_second": 40, "seconds": 3.5}]
    run = {"minutes": 6, "activity": "idle", "gestures": gestures}
    beat = season([run], stride_seconds=1).of(Heartbeat)[0]
    assert (beat.jabs, beat.presses, beat.shakes, beat.loop_hz) == (3, 2, 4, 200)
    assert beat.peak_mg == pytest.approx(5100, rel=0.1)  # 5 g across gravity


def test_a_missing_cell_is_counted_when_the_chargers_voltage_swings():
    runs = [{"minutes": 3, "faults": [{"kind": "battery_missing"}]}, {"minutes": 3}]
    played = season(runs, stride_seconds=1)
    assert played.failures == [("battery", "counted")]
    assert played.reports_s("battery_missing")[0] < 10


@pytest.mark.parametrize(("volts", "at_minute"), [(3.9, 1), (4.2, 0)])
def test_a_missing_cell_is_suspected_when_the_charger_holds_steady(volts, at_minute):
    run = {"minutes": 3, "faults": [{"kind": "battery_missing", "at_minute": at_minute}]}
    played = season([run], battery={"no_cell_volts": volts})
    assert played.failures == [("battery", "suspected")]


def test_a_cell_that_charges_beside_a_hot_charger_and_then_stays_full_is_not_blamed():
    played = season([{"minutes": 90, "activity": "charge", "battery_percent": 80}])
    charging, *_, full = played.of(Battery)[:3]
    assert (charging.temperature_c, full.current_ma, full.percent) == (60, 0, 100)
    assert played.of(FaultStart) == []


def test_a_thermistor_on_the_cell_shows_it_hot_and_missing(tmp_path):
    profile = (HARDWARE / "boards" / "5gw-trill.toml").read_text(encoding="utf-8")
    (tmp_path / "own.toml").write_text(profile + 'thermistor = "cell"\n', encoding="utf-8")
    faults = [
        {"kind": "battery_hot", "at_minute": 1, "seconds": 60},
        {"kind": "battery_missing", "at_minute": 4, "seconds": 3},
    ]
    run = {"minutes": 5, "faults": faults}
    played = season([run], str(tmp_path / "own.toml"), battery={"no_cell_volts": 4.2})
    assert [one.fault for one in played.of(FaultStart)] == ["battery_hot", "battery_missing"]
    assert played.failures == [("battery", "counted")]


@pytest.mark.parametrize("board", ["5gw-trill", "5gw-rev2-trill"])
def test_a_touch_board_comes_back_on_revision_2_under_either_profile(board):
    lost = {"kind": "capsense_absent", "at_minute": 1, "seconds": 8}
    run = {"minutes": 3, "faults": [{"kind": "touch_power_unwired"}, lost]}
    played = season([run], board, stride_seconds=1)
    assert [one.fault for one in played.of(FaultStart)] == ["capsense_absent"]
    assert played.of(FaultEnd)[0].duration_ms == pytest.approx(8000, abs=1500)


def test_a_cell_that_runs_flat_under_a_wrong_gauge_is_no_loss_of_power():
    played = season([{"minutes": 30, "ends": "flat_battery"}], battery={"gauge_error": 0.47})
    assert (played.of(Boot)[1].ending, played.of(FaultStart)) == ("flat_battery", [])
    assert played.failures == []
    assert "gauge showed 47 %" in wrong_gauge(played.stick)[0]


def test_no_style_of_handling_leaves_a_failure_or_a_warning():
    runs = [{"minutes": 8, "activity": style} for style in ("drone", "percussive", "gloves")]
    runs += [{"minutes": 2, "activity": style} for style in ("stand", "bag")]
    played = season(runs, "5gw-enchanti", stride_seconds=1)
    assert max(one.peak_mg for one in played.of(Heartbeat)) > 5000
    assert [one for one in played.failures if one[1] != "suspected"] == []
    assert played.stick.glitches == ()


def test_the_gauge_keeps_its_cycle_count_through_a_reset():
    # 160 mA from 2,000 mAh is 0.64 cycles in eight hours, when the gauge's values are saved.
    reset = {"kind": "gauge_reset"}
    played = season([{"minutes": 490}, {"minutes": 1, "faults": [reset]}], stride_seconds=60)
    assert played.of(Battery)[-1].centicycles == pytest.approx(64, abs=1)
    assert played.of(FaultStart) == []


@pytest.mark.parametrize("board", ["4gw-lolin-trill", "4gw-tinypico-trill"])
def test_a_chip_with_no_adc_calibration_plays_on_and_blames_no_cell(board):
    run = {"minutes": 12, "ends": "flat_battery", "faults": [{"kind": "adc_uncalibrated"}]}
    played = season([run], board)
    assert played.of(Crash) == played.of(FaultStart) == played.failures == []
    beat = played.of(Heartbeat)[0]
    assert (beat.loop_hz, beat.battery_percent) == (200, records.UNKNOWN_PERCENT)
    assert beat.battery_mv == pytest.approx(3250, rel=0.15)
