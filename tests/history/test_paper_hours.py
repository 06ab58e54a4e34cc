"""Hours from a diary or a guess, beside the logs that may cover them."""

from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.history.reading import counted, exposure, history_of, lives
from tests.history.scripted_log import ScriptedLog, fault
from tstick.domain.entries import Entry, InstrumentFacts, Played, Repair, ReportedFailure, WeeklyUse
from tstick.domain.evidence import Sighting
from tstick.history.advice import sync_summary

NAME = "TStick_501"


def day(number):
    """Day 0 is that on which a scripted log begins."""
    return date(2026, 1, 5) + timedelta(days=number)


def played(hours, number):
    return Played(NAME, hours, day(number))


def later(log, days):
    log.now += timedelta(days=days)
    return log


def hours(*things):
    (stick,) = history_of(*things).instruments
    return pytest.approx((stick.logged_hours, stick.diary_hours, stick.guessed_hours), abs=1e-3)


def test_a_diary_gives_lives_that_end_at_the_failures_of_its_days():
    history = history_of(
        *(played(3, number) for number in range(0, 100, 10)),
        ReportedFailure(NAME, "fsr", day(20)),
        Repair(NAME, "fsr", "replace", day(45)),
        ReportedFailure(NAME, "fsr", day(85)),
    )

    assert lives(history, "fsr") == [(0, 9, True), (0, 12, True)]
    assert lives(history, "imu") == [(0, 30, False)]
    assert [(one.at_hours, one.faulty_hours) for one in history.failures] == [(9, 6), (27, 3)]
    assert history.instruments[0].parts["fsr"].faulty
    assert history.instruments[0].runs == ()


def test_a_failure_before_the_diary_begins_enters_no_rate():
    history = history_of(played(3, 10), ReportedFailure(NAME, "fsr", day(0)))
    assert [one.status for one in history.failures] == ["unlogged"]


def test_a_total_is_spread_over_the_time_since_the_line_before():
    history = history_of(played(2, 0), played(100, 50), ReportedFailure(NAME, "imu", day(10)))
    assert history.failures[0].at_hours == pytest.approx(22)


def test_a_repair_that_answers_nothing_stays_on_its_day():
    history = history_of(
        *(played(5, number) for number in (0, 10, 20, 30, 40)),
        Repair(NAME, "imu", "replace", day(5)),
        ReportedFailure(NAME, "imu", day(35)),
    )
    assert lives(history, "imu") == [(0, 5, False), (0, 15, True)]


def test_a_log_replaces_the_diary_between_its_syncs():
    log = later(later(ScriptedLog().sync(), 3).play(2), 4).sync()
    assert hours(log, played(5, -1), played(3, 3), played(1, 5), played(4, 9)) == (2, 9, 0)


@pytest.mark.parametrize(
    ("line", "left"),
    [(played(2, 0), 0), (played(2, -20), 0), (played(100, 0), 98), (played(2, -60), 2)],
)
def test_a_first_sync_replaces_only_the_hours_that_its_log_could_hold(line, left):
    assert hours(ScriptedLog().play(2).sync(), line) == (2, left, 0)


def test_playing_entered_after_a_sync_outlasts_a_sync_that_shows_none():
    log = ScriptedLog().play(1).sync()
    line = Played(NAME, 2, log.moment())
    assert hours(log, line) == (1, 2, 0)
    assert hours(log.sync(), line) == (1, 2, 0)


def test_listening_replaces_only_the_hours_heard_on_that_day():
    heard = ScriptedLog(chip_id="", origin="listen").play(1)
    heard.sightings.append(Sighting(heard.now, 1, 3_600_000))
    history = history_of(heard, played(3, 0), played(2, -3))

    assert history.instruments[0].use_hours == pytest.approx(5)
    assert exposure(history, "button") == pytest.approx(5), "somebody was there, and keeps a record"


def test_playing_entered_on_the_evening_that_it_was_heard_counts_once():
    heard = ScriptedLog(chip_id="", origin="listen").play(1)
    heard.sightings.append(Sighting(heard.now, 1, 3_600_000))
    assert hours(heard, Played(NAME, 1, heard.moment())) == (1, 0, 0)


def test_a_first_sync_says_what_it_replaced():
    log, line = ScriptedLog().play(2).sync(), played(5, 0)
    lines = sync_summary(history_of(line), history_of(log, line), log.source.chip_id)
    assert lines[0].startswith("Added 2.0 use hours")
    assert lines[1] == "The log replaces 2.0 hours of a diary or a guess."


def test_a_guess_runs_to_its_end_or_to_the_next_guess():
    first, second = WeeklyUse(NAME, 7, day(0), day(99)), WeeklyUse(NAME, 14, day(10), day(19))
    assert hours(first) == (0, 0, 100)
    assert hours(first, second) == (0, 0, 10 + 20)


def test_a_guess_with_no_end_stops_at_the_last_entry_or_at_retirement():
    guess, made = WeeklyUse(NAME, 7, day(-70)), ScriptedLog().now
    retired = Entry("e9", InstrumentFacts(NAME, retired=True), made - timedelta(days=30))
    assert hours(Entry("e8", guess, made)) == (0, 0, 70)
    assert hours(Entry("e8", guess, made), retired) == (0, 0, 40)


def test_known_hours_take_the_place_of_guessed_ones():
    guess = WeeklyUse(NAME, 7, day(-70))
    log = later(ScriptedLog().play(3).sync(), 30).play(1).sync()
    assert hours(guess, played(5, -69), played(6, -50), log) == (4, 11, 70 + 1 - 11 - 3)


@pytest.mark.parametrize("hours_per_week", range(1, 7))
def test_rounding_never_puts_an_entry_beyond_the_last_hour(hours_per_week):
    log = later(ScriptedLog().play(1).sync(), 5).play(1).sync()
    guesses = [WeeklyUse(NAME, hours_per_week, day(start), day(start + 50)) for start in (-200, 9)]
    history = history_of(log, *guesses, ReportedFailure(NAME, "fsr", day(90)))

    assert history.failures[0].at_hours == history.instruments[0].use_hours
    assert exposure(history, "fsr") == pytest.approx(2 + 102 * hours_per_week / 7)


def test_a_fault_that_the_stick_left_standing_lasts_through_the_diary():
    log = ScriptedLog().play(4, fault("imu_absent", 3)).sync(fault("imu_absent"))
    diary = [played(10, number) for number in (5, 15, 25)]

    (failure,) = history_of(log, *diary).failures
    assert failure.still_faulty
    mended = history_of(log, *diary, Repair(NAME, "imu", "repair", day(10)))
    assert lives(mended, "imu") == [(0, 3, True), (3, 23, False)]


def test_hours_on_paper_do_not_prove_a_battery_well():
    history = history_of(played(2, 0), ReportedFailure(NAME, "battery", day(1)), played(20, 9))
    assert history.failures[0].still_faulty


def test_an_old_diary_moves_no_entry_that_states_logged_hours():
    log = ScriptedLog().play(10).sync()
    report = ReportedFailure(NAME, "button", day(0), at_hours=4)
    assert history_of(log, report, played(20, -400)).failures[0].at_hours == pytest.approx(24)


def test_an_old_report_is_not_taken_for_a_fault_that_the_log_saw():
    log = ScriptedLog().play(10, fault("imu_absent", 8, 60)).sync()
    old = [ReportedFailure(NAME, "imu", day(-300)), Repair(NAME, "imu", "repair", day(-300))]
    assert counted(history_of(log, played(20, -400), *old)) == ["imu", "imu"]


@given(
    st.lists(st.tuples(st.integers(1, 30), st.integers(-60, 40)), max_size=8),
    st.lists(st.tuples(st.integers(0, 9), st.integers(1, 3), st.booleans()), max_size=4),
    st.randoms(),
)
def test_hours_lie_between_the_logs_and_the_sum_in_any_order(lines, runs, random):
    log = ScriptedLog()
    for wait, length, synced in runs:
        later(log, wait).play(length)
        if synced:
            log.sync()
    log.sync()
    entries = [played(*line) for line in lines] + [WeeklyUse(NAME, 7, day(-30), day(-1))]
    history = history_of(log, *entries)
    random.shuffle(entries)

    (stick,) = history.instruments
    assert history_of(log, *entries).instruments[0].use_hours == pytest.approx(stick.use_hours)
    assert stick.logged_hours == pytest.approx(sum(run[1] for run in runs))
    assert stick.diary_hours <= sum(line[0] for line in lines) + 1e-9
    assert stick.guessed_hours <= 30 + 1e-9
    assert exposure(history, "fsr") == pytest.approx(stick.use_hours)
