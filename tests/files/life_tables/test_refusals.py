"""Where two readings are possible, the refusal names an option, and that option settles it."""

import re

import pytest

from tstick.errors import TStickError

VISITS = "id,time,status" + "".join(f" / {n},{n + 4},1" * 2 for n in range(5))

# The table, what the refusal names, the option, and then the lives and the failures.
DOUBTS = [
    ("hours,failed / 5,F / 9,F", "--event failed=F", {"event": "failed=F"}, 2, 2),
    ("hours,failed / 5,F / 9,F", "--censored failed=F", {"censored": "failed=F"}, 2, 0),
    ("hours,failed / 5,F / 9,0", "--event", {"event": "failed=F"}, 2, 1),
    ("hours,failed / 5,S / 9,N", "--event", {"event": "failed=S"}, 2, 1),
    ("hours,failed / 5,1 / 9,2", "--event", {"event": "failed=1"}, 2, 1),
    ("time,status / 5,2 / 9,2", "--event", {"event": "status=2"}, 2, 2),
    ("time,status / 5,0 / 7,1 / 9,2", "--event status=CODES", {"event": "status=1,2"}, 3, 2),
    ("time,event / 5,death / 7,ltx / 9,censored", "event=death", {"event": "event=death"}, 3, 1),
    ("time,cens / 5,1 / 7,1 / 9,0", "--event cens=1", {"event": "cens=1"}, 3, 2),
    ("time,c / 5,1 / 7,1 / 9,0", "--censored c=1", {"censored": "c=1"}, 3, 1),
    ("time,failed/censored / 5,1 / 7,1 / 9,0", "--event", {"event": "failed/censored"}, 3, 2),
    ("time,status (see notes) / 5,1 / 9,0", "--event", {"event": "status (see notes)=0"}, 2, 1),
    ("week,arrest / 5,1 / 7,1 / 9,0", "--event", {"event": "arrest"}, 3, 2),
    (
        "km,mode / 5,M1 / 7,M2 / 9,Censored",
        "--censored mode=Censored",
        {"censored": "mode=Censored"},
        3,
        2,
    ),
    ("km,cracked / 5,x / 7,x / 9,", "--event", {"event": "cracked=x"}, 3, 2),
    ("hours,note / 5,seized / 9,still fine", "--all-failed", {"all_failed": True}, 2, 2),
    ("instrument,hours / 901,5 / 902,9", "--all-failed", {"all_failed": True}, 2, 2),
    ("time,status,censor / 5,1,1 / 9,0,0", "--event", {"event": "status"}, 2, 1),
    ("hours,cycles,status / 5,50,1 / 9,90,0", "--time", {"time": "cycles"}, 2, 1),
    ("TIME,DEATH,TIMEDTH / 0,1,70 / 5,0,90", "--time", {"time": "TIMEDTH", "event": "DEATH"}, 2, 1),
    ("age,status,os / 61,1,5 / 72,0,9 / 55,1,7 / 58,1,4", "--time", {"time": "os"}, 4, 3),
    ("hours,failed,number / 5,1,2 / 9,0,30", "--count number", {"count": "number"}, 32, 2),
    ("hours,failed,weight / 5,1,2 / 9,0,30", "--ignore weight", {"ignore": ("weight",)}, 2, 1),
    ("hours,failed,Anzahl / 5,1,1 / 7,1,2 / 9,0,30", "--count", {"count": "Anzahl"}, 33, 3),
    ("hours,failed,stk / 5,1,4 / 7,1,6 / 9,0,90", "--count", {"count": "stk"}, 100, 10),
    (
        "hours,failed,n,freq / 5,1,2,3 / 9,0,4,5",
        "--count",
        {"count": "n", "ignore": ("freq",)},
        6,
        2,
    ),
    (
        "hours,failed,hours at install / 5,1,2 / 9,0,0",
        "--entry",
        {"entry": "hours at install"},
        2,
        1,
    ),
    ("start,duration,event / 2,5,1 / 3,9,0", "--ignore start", {"ignore": ("start",)}, 2, 1),
    ("start,hours,failed / 2019,5,1 / 2020,9,0", "--ignore start", {"ignore": ("start",)}, 2, 1),
    ("start,end / 0,5 / 5,9", "--last-ok start", {"last_ok": "start"}, 2, 2),
    ("days,fail / 5,3 / 9,4", "--total", {"total": 20}, 20, 7),
    ("days,fail / 5,3 / 9,4", "--count fail", {"count": "fail"}, 7, 7),
    ("days,number failed / 5,3 / 9,4", "--total", {"total": 20}, 20, 7),
    ("days,failed,n / 5,3,10 / 9,4,10", "--inspected", {"inspected": "n"}, 20, 7),
    ("failures,left_censored / 5,3 / 9,", "--ignore", {"ignore": ("left_censored",)}, 2, 2),
    ("failures,others / 5,30 / 9,40 / 11,", "--survivors", {"survivors": "others"}, 5, 3),
    ("x,c,tr / 5,0,20 / 9,0,20", "right truncation", {"ignore": ("tr",)}, 2, 2),
    (
        "id,futime,etime1 / 1,50,5 / 2,60,NA",
        "--failures etime1 --survivors futime",
        {"failures": "etime1", "survivors": "futime"},
        2,
        1,
    ),
    ("hours,failed,at risk / 5,1,9 / 7,1,8", "--survivors", {"survivors": "at risk"}, 10, 2),
    ("hours,failed,rest / 5,1,29 / 7,1,28 / 9,1,27", "--survivors", {"survivors": "rest"}, 30, 3),
    (
        "Age at failure,Age now / 12, / ,30",
        '--survivors "Age now"',
        {"failures": "Age at failure", "survivors": "Age now"},
        2,
        1,
    ),
    ("Hours without failure / 12 / 30", "--all-failed", {"all_failed": True}, 2, 2),
    ("time,status,left censored / 5,1,1 / 9,0,0", "--ignore", {"ignore": ("left censored",)}, 2, 1),
    (VISITS, "--once", {"once": True}, 5, 5),
    ("0 / 5 / 9", "--time 0", {"time": "0"}, 2, 2),
    ("hours / 120,1 / 340,5", "--decimal comma", {"decimal": "comma"}, 2, 2),
]


@pytest.mark.parametrize(("text", "named", "option", "lives", "failures"), DOUBTS)
def test_a_doubt_stops_the_reading_until_an_option_settles_it(
    read, text, named, option, lives, failures
):
    with pytest.raises(TStickError, match=re.escape(named)):
        read(text)
    found = read(text, **option).lives
    assert sum(life.count for life in found) == lives
    assert sum(life.count for life in found if life.failed) == failures


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("cycles / about 120 / 340", {}, "line 2, column cycles: 'about 120' is not a number"),
        ("cycles / #DIV/0! / 340", {}, "spreadsheet error"),
        ("time,unit,status / 5,h,1 / 9,days,0", {}, "several units"),
        ("120,1 / 340,0", {}, "no header"),
        ("time,status / 5,1", {"time": "age"}, "--time one of: time, status"),
        ("time,status / 5,1 / 9,0", {"event": "status=2"}, "It holds 0, 1"),
        ("time,status / 5,1", {"time": "time", "count": "time"}, "Two options"),
        ("days,status / 5 h,1 / 9,0", {}, "not a number"),
        ("days,status / 5,1 / 9 h,0", {}, "'9 h' is not a number"),
        ("days,entry_hours,status / 5,1,1", {}, "Convert one"),
        ("days,fail / 5,3 / 9,4", {"total": 6}, "the table counts 7"),
        ("left,right,status / 5,9,0", {}, "yet its interval ends"),
        ("time,status / 5,Interval", {}, "--last-ok"),
        ("id,time,status / a,9,1 / a,5,0", {"recurrent": True}, "leave out --recurrent"),
        ("time,status / 5,1 / 7,0 / 9,0", {"recurrent": True}, "give --id"),
    ],
)
def test_what_no_reading_fits_is_refused(read, text, options, message):
    with pytest.raises(TStickError, match=re.escape(message)):
        read(text, **options)


@pytest.mark.parametrize("text", ["hours,failed / 5,1 / ,0", "hours,failed / 5,1 / 9,"])
def test_a_gap_in_a_row_is_to_be_filled_and_never_deleted(read, text):
    with pytest.raises(TStickError, match=r"line 3.*Write") as refusal:
        read(text)
    assert not re.search("delete|remove|drop", str(refusal.value))
