"""Each layout holds the same few made-up lives, so one expected answer serves a family."""

from collections import Counter

import pytest

from tstick.domain.lives import Life

MIXED = {(12, True): 1, (30, True): 2, (50, False): 1}
FAILED = {(12, True): 1, (30, True): 2}


def counted(reading):
    counts = Counter()
    for life in reading.lives:
        more = (life.entry_hours, life.last_ok_hours)
        counts[life.hours, life.failed, *(more if more != (0, None) else ())] += life.count
    return counts


def coded(header, failed, survived):
    return f"{header} / 12,{failed} / 30,{failed} / 30,{failed} / 50,{survived}"


@pytest.mark.parametrize(
    "text",
    [
        coded("time,status", 1, 0),
        coded("time,status", 2, 1),
        coded("futime,death", "TRUE", "FALSE"),
        coded("T,E", "1.0", "0.0"),
        coded("duration,observed", "True", "False"),
        coded("Time,Censor", 0, 1),
        coded("Time,Censor", "F", "C"),
        coded("hours,censored", "F", "T"),
        coded("hours,survived", "no", "yes"),
        coded("hours,failed", "T", "F"),
        coded("hours,failed", "F", "S"),
        coded("hours,failed", "F", "Censored"),
        coded("x,c", 0, 1),
        coded("Kilocycles,Censoring Indicator", "Failed", "Right"),
        coded("Time to failure (days),F/S", "f", "s"),
        coded("age,how it ended", "broken", "still working"),
        coded('time,"status (0 = failed, 1 = censored)"', 0, 1),
        coded("time,status (1=censored)", 0, 1),
        coded("Distance,Failed?", "yes", "no"),
        "hours,failed,censored / 12,1,0 / 30,1,0 / 30,1,0 / 50,0,1",
        "hours,failed,status / 12,1,scrapped / 30,1,mended / 30,1,ok / 50,0,ok",
        "start,hours,failed / 2026-01-05,12,1 / 2026-01-05,30,1 / 2026-01-06,30,1 / ,50,0",
        "date,hours,status / 2026-01-05,12,1 / 2026-01-05,30,1 / 2026-01-06,30,1 / ,50,0",
        '"","time","status" / "1",12,1 / "2",30,1 / "3",30,1 / "7",50,0',
        '"time" "status" / "1" 12 1 / "2" 30 1 / "3" 30 1 / "4" 50 0',
        "time\tstatus / 1\t12\t1 / 2\t30\t1 / 3\t30\t1 / 4\t50\t0",
        "Fan data / Hours  Status  Count /  12  Failed  1 /  30  Failed  2 /  50  Censored  1",
        ",x,c,n / 0,12,0,1 / 1,30,0,2 / 2,50,1,1",
        "Time,Censor,Freq / 12,0,1 / 30,0,2 / 50,1,1",
        "Number in State,State F or S,State End Time / 1,F,12 / 2,F,30 / 1,S,50",
        "event time,censor code,number of events / 12,F,1 / 30,F,2 / 50,C,1",
        ",failures,right_censored / 0,12,50.0 / 1,30, / 2,30,",
        "Failure times,Suspension times / 12,50 / 30 / 30",
        "failures,number of failures,right censored,number of right censored / 12,1,50,1 / 30,2,,",
        "hours,failed,suspended / 12,1,0 / 30,2,0 / 50,0,1",
        "time,n.risk,n.event,n.censor / 12,4,1,0 / 30,3,2,0 / 50,1,0,1",
        "id,failure time,censoring time / a,12,50 / b,30,50 / c,30, / d,70,50",
        "left,right / 12,12 / 30,30 / 30,30 / 50,Inf",
        "hours / 12 / 30 / 30 / 50+",
    ],
)
def test_a_usual_layout_reads_with_no_option(read, text):
    assert counted(read(text)) == MIXED


@pytest.mark.parametrize(
    "text",
    [
        "12 / 30 / 30",
        "# hours / 12 / 30 / 30",
        "Bearing test, 2026 / 12 / 30 / 30",
        "failures / 12 / 30 / 30",
        "Strength / 12 / 30 / 30",
        '"","x" / "1",12 / "2",30 / "3",30',
        ",0 / 0,12 / 1,30 / 2,30",
        "x,n / 12,1 / 30,2",
        "specimen,cycles / 1,12 / 2,30 / 3,30",
        "time,voltage / 12,26 / 30,30 / 30,34",
        "failures,failure_stresses / 12,200 / 30,100 / 30,100",
    ],
)
def test_a_bare_list_is_of_failures_and_says_so(read, text):
    reading = read(text)
    assert counted(reading) == FAILED
    assert "every part failed" in " ".join(reading.sentences)


@pytest.mark.parametrize(
    "text",
    [
        "left,right / NA,10 / 10,20 / 20,NA",
        "lower,upper / 0,10 / 10,20 / 20,inf",
        "Start Time,End Time,Status / ,10,Left / 10,20,Interval / 20,,Right",
        "Lower (days),Upper (days),Censoring / 0,10,Left / 10,20,Interval / 20,20,Right",
        "Start,End / *,10 / 10,20 / 20,*",
        "xl,xr,c / 10,10,-1 / 10,20,2 / 20,20,1",
        "Last Inspected,State F or S,State End Time / 0,F,10 / 10,F,20 / 20,S,20",
        "hours,failed,remaining / 10,1,2 / 20,1,1",
        "hours,failures,survivors / 10,1,2 / 20,1,1",
    ],
)
def test_intervals_read_in_each_of_their_forms(read, text):
    assert counted(read(text)) == {(10, True, 0, 0): 1, (20, True, 0, 10): 1, (20, False): 1}


def test_parts_inspected_once_failed_before_that_age_or_outlived_it(read):
    reading = read("hours,inspected,failed / 4,39,0 / 10,53,4")
    assert counted(reading) == {(4, False): 39, (10, True, 0, 0): 4, (10, False): 49}


@pytest.mark.parametrize(
    "header",
    ["start,stop,event", "tstart,tstop,status", "entry,futime,death", "start,hours,failed"],
)
def test_a_start_is_a_late_entry(read, header):
    lives = read(f"{header} / 5,12,1 / 0,50,0").lives
    assert lives == (Life(12, True, entry_hours=5), Life(50, False))


@pytest.mark.parametrize(
    ("ages", "unit"),
    [
        ("hours / 12", "hours"),
        ("Time (h) / 12", "hours"),
        ("time_days / 12", "days"),
        ("Time [min] / 12", "minutes"),
        ("time,unit / 12,Days", "days"),
        ("time / 12 days", "days"),
        ("time / weeks / 12", "weeks"),
        ("time / h / 12", "hours"),
        ("Cycles to Failure (millions) / 12", "cycles (millions)"),
        ("Hours (x1000) / 12", "hours (x1000)"),
        ("thousand hours / 12", "thousand hours"),
        ("time / 12", "time units"),
    ],
)
def test_ages_stay_in_the_files_own_unit(read, ages, unit):
    reading = read(ages)
    assert (reading.unit, reading.lives) == (unit, (Life(12, True),))


def test_the_reading_names_each_column_the_code_of_failure_and_what_was_left(read):
    reading = read("days,status,n,lot / 12,2,1,a / 50,1,7,b")
    assert reading.columns == {"time": "days", "event": "status", "count": "n"}
    assert reading.unused == ("lot",)
    assert "In `status`, 2 means failed, and 1 means still working." in reading.sentences
    assert "Columns not used: lot." in reading.sentences


def test_survivors_in_a_column_of_their_own_take_their_group_from_its_partner(read):
    header = "failures,failure_stresses,right_censored,right_censored_stresses"
    reading = read(f"{header} / 12,80,50,40.0 / 30,60,,", by="failure_stresses")
    assert reading.groups == ("80", "60", "40")


HISTORY = "id,days,status / a,30,1 / a,12,1 / a,50,0 / b,40,0"


def test_rows_that_repeat_a_unit_are_separate_parts_unless_called_recurrent(read):
    assert "give --recurrent" in " ".join(read(HISTORY).sentences)
    lives = read(HISTORY, recurrent=True).lives
    assert [(x.entry_hours, x.hours) for x in lives] == [(0, 12), (12, 30), (30, 50), (0, 40)]


def test_a_row_for_each_unit_is_a_history_that_ends_at_its_last_age(read):
    reading = read(",0,1,2 / 0,12,30,50 / 1,40,,", recurrent=True)
    assert counted(reading) == counted(read(HISTORY, recurrent=True))
