import csv
import io
import zipfile
from datetime import date

import pytest

from tstick import api
from tstick.store import Store

DIARY = "instrument;date;hours\n501;03/04/2025;2,5\n502;05/06/2025;1\n"


def test_a_doubt_names_the_field_that_settles_it_and_nothing_changes_until_accepted(
    visitor, store_path
):
    doubt = visitor.upload("Журнал 1.csv", DIARY.encode("utf-16"))
    assert "Журнал 1.csv, line 2" in doubt.words
    assert "“Date order”" in doubt.words
    assert "tstick-uploads" not in doubt.markup
    given = {"upload": doubt.field("upload"), "date_order": "dmy"}
    assert "Played 2.5 h, 2025-04-03".lower() in visitor.get("/files", **given).words.lower()
    assert not store_path.exists()

    assert "Imported." in visitor.post("/files/accept", **given).words
    with Store.open(store_path) as store:
        assert [one.content.when for one in store.entries()] == [date(2025, 4, 3), date(2025, 6, 5)]
    assert "no longer waiting" in visitor.post("/files/accept", **given).words

    undone = visitor.post("/files/undo", file_name="Журнал 1.csv")
    assert api.load_history().instruments == ()
    visitor.post("/stick/undo", entries=undone.field("entries"), restore="yes")
    assert [one.use_hours for one in api.load_history().instruments] == [2.5, 1]


def test_a_life_table_takes_its_part_and_columns_from_the_form(visitor):
    upload = visitor.upload("bench.csv", b"a,b\n100,1\n250,0\n").field("upload")
    given = {"as": "lives", "time": "a", "event": "b", "component": "fsr", "hours_per_unit": 1}
    visitor.post("/files/accept", upload=upload, **given)
    lives = api.load_history().imported_lives
    assert {(life.component, life.hours, life.failed) for life in lives} == {
        ("fsr", 100, True),
        ("fsr", 250, False),
    }


def test_another_laptops_store_is_merged(visitor, tstick, tmp_path):
    tstick("instrument", "777", "--add", "--store", tmp_path / "other.sqlite")
    upload = visitor.upload("other.sqlite", (tmp_path / "other.sqlite").read_bytes())
    visitor.post("/files/accept", upload=upload.field("upload"))
    assert [one.name for one in api.load_history().instruments] == ["TStick_777"]


@pytest.mark.parametrize("content", [b"", b"\x89PNG\r\n" + bytes(500), b"PK\x03\x04 no workbook"])
def test_what_is_no_table_is_said_to_be_none(visitor, content):
    answer = visitor.upload("photo.png", content)
    assert answer.status == 200
    assert 'id="doubt"' in answer.markup
    assert "Accept" not in answer.words


def test_the_exports_and_the_report_are_those_of_the_commands(visitor, tstick, tmp_path):
    tstick("instrument", "501", "--add")
    tstick("played", "501", "--hours", "40", "--date", "2025-03-01")
    tstick("repair", "501", "imu", "--cost", "12", "--date", "2025-03-02")
    tstick("export", "--out", tmp_path / "tables")
    tstick("report", "--out", tmp_path / "report.html")
    with zipfile.ZipFile(io.BytesIO(visitor.get("/files/export").content)) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            path.name: path.read_bytes() for path in (tmp_path / "tables").iterdir()
        }
    (repair,) = csv.DictReader(io.StringIO(visitor.get("/files/export", table="repairs").markup))
    assert float(repair["cost"]) == 12
    assert visitor.get("/files/export", table="../store").status == 400
    assert visitor.get("/files/report").content == (tmp_path / "report.html").read_bytes()


def test_a_season_that_cannot_be_says_why_beside_its_form(visitor):
    answer = visitor.get("/files/plan", instruments=2, needed=3)
    assert "The piece needs 3 sticks, and only 2 are played." in answer.words
    assert answer.field("needed") == "3"
    assert "months: the value should be" in visitor.get("/files/plan", months="inf").words
