"""Whose hours they are, that each counts once, and when they happened."""

from datetime import timedelta

import pytest

from tests.history.reading import counted, history_of
from tests.history.scripted_log import ScriptedLog, fault
from tstick.domain.entries import InstrumentFacts, LifeTable
from tstick.domain.events import Heard, Heartbeat
from tstick.domain.evidence import Sighting
from tstick.domain.lives import Life
from tstick.errors import TStickError
from tstick.history.advice import sync_summary
from tstick.history.lookup import find_instrument


def listener(hours, *faults, own=None, run=1, log="", starting=None):
    heard = ScriptedLog(origin="listen", chip_id=None if own else "", generation="", log=log)
    heard.now = starting or heard.now
    heard.sightings.append(Sighting(heard.now, 1, 0))
    tag = [(0, Heard, bytes.fromhex(own.source.log_id), run, 0)] if own else []
    return heard.play(hours, *faults, extra=tag)


def test_a_wiped_stick_keeps_its_hours_and_its_open_failure():
    first = ScriptedLog().play(3, fault("imu_absent", 2)).sync(fault("imu_absent"))
    second = ScriptedLog(log="after the wipe")
    second.now = first.moment()
    history = history_of(second.play(2, fault("imu_absent")).sync(), first)
    assert [stick.use_hours for stick in history.instruments] == [5]
    assert [round(failure.at_hours, 2) for failure in history.failures] == [2]


def test_totals_keep_the_hours_true_when_records_are_gone():
    log = ScriptedLog().play(5).play(3).play(2, fault("imu_absent", 1, 30)).sync()
    log.events = [e for e in log.events if e.at.run > 1 and not isinstance(e, Heartbeat)]
    history = history_of(log)
    assert history.instruments[0].use_hours == 10
    assert history.failures[0].at_hours == pytest.approx(9, abs=0.01)
    assert "5.0 use hours are known only from its totals" in history.gaps[0]


def test_a_run_both_heard_and_logged_counts_once():
    own = ScriptedLog().play(2, fault("imu_absent", 1, 30)).sync()
    history = history_of(listener(2, fault("imu_absent", 1, 30), own=own), own)
    assert (history.instruments[0].use_hours, counted(history)) == (2, ["imu"])


def test_hours_heard_after_the_last_sync_count_until_the_log_catches_up():
    own = ScriptedLog().play(1)
    history = history_of(own, listener(3, own=own))
    assert history.instruments[0].use_hours == 3
    assert "2.0 of TStick_501's use hours were only listened to" in history.gaps[0]


def test_two_listeners_to_one_stock_stick_count_each_hour_once():
    first = listener(2)
    second = listener(2, log="other laptop", starting=first.sightings[0].when + timedelta(hours=1))
    assert history_of(first, second).instruments[0].use_hours == 3


def test_a_stock_stick_keeps_its_past_when_it_is_flashed():
    heard = listener(2)
    own = ScriptedLog()
    own.now = heard.moment()
    (stick,) = history_of(heard, own.play(3).sync()).instruments
    assert (stick.key, stick.use_hours) == (own.source.chip_id, 5)


def test_two_chips_with_one_name_stay_two_instruments():
    twins = [ScriptedLog(chip_id=f"00000000000{n}", log=str(n)).play(n) for n in (1, 2)]
    history = history_of(*twins)
    assert [one.name for one in history.instruments] == [
        "TStick_501 (000001)",
        "TStick_501 (000002)",
    ]
    with pytest.raises(TStickError, match=r"Use one of: TStick_501 \(000001\)"):
        find_instrument(history, "501")


def test_an_instrument_is_found_by_name_number_or_chip():
    log = ScriptedLog().play(1)
    history = history_of(log, InstrumentFacts(log.source.chip_id, name="Alto_7"))
    for label in ("alto_7", "7", log.source.chip_id):
        assert find_instrument(history, label).name == "Alto_7"
    with pytest.raises(TStickError, match="Did you mean Alto_7"):
        find_instrument(history, "Alto7")


def test_imported_lives_take_their_sticks_generation_or_the_most_played():
    table = LifeTable(
        "lives.csv",
        (Life(9, True, component="imu", instrument="new"), Life(9, True, component="imu")),
    )
    history = history_of(ScriptedLog("old", "4gw").play(5), ScriptedLog("new").play(1), table)
    assert [life.generation for life in history.imported_lives] == ["5gw", "4gw"]


def test_calendar_time_is_exact_where_a_sync_saw_the_run_and_otherwise_a_range():
    log = ScriptedLog().sync().play(1).sync()
    first, second = (sighting.when for sighting in log.sightings)
    seen, unseen, _ = (run.began for run in history_of(log).instruments[0].runs)
    assert seen.earliest == seen.latest == first - timedelta(seconds=10)
    assert (unseen.earliest, unseen.latest) == (first, second)


def test_a_sync_summary_tells_only_what_is_new_but_repeats_what_is_to_do():
    log = ScriptedLog().play(1).sync()
    before = history_of(log)
    after = history_of(log.play(2, fault("imu_absent", 1), fault("capsense_absent", 0.5, 0.5)))
    news = "\n".join(sync_summary(before, after, log.source.chip_id))
    for words in ("Added 2.0 use hours", "Failure in run 3: imu", "capsense 1", "To do for imu"):
        assert words in news
    again = "\n".join(sync_summary(after, after, log.source.chip_id))
    assert "No new failure" in again
    assert "To do for imu" in again


def test_listening_on_after_a_sync_leaves_the_ending_to_be_seen():
    own = ScriptedLog().play(1)
    own.sightings.append(Sighting(own.now, 1, 3_600_000))
    heard = listener(2, own=own, starting=own.now - timedelta(minutes=59))
    assert [run.ending for run in history_of(own, heard).instruments[0].runs] == [None, None]
