import re
import unicodedata
import zipfile
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.files.saving import save_text, save_workbook
from tstick.domain.lives import Life
from tstick.errors import TStickError
from tstick.files.life_tables import read_life_table
from tstick.files.table_options import TableOptions

CLEAN = "instrument,hours,failed\nZoé,1234.5,1\n501,80,0\n"
ROWS = [["instrument", "hours", "failed"], ["Zoé", 1234.5, 1], [501, 80, 0]]
LIVES = (Life(1234.5, True, instrument="Zoé"), Life(80, False, instrument="501"))
SEMICOLONS = CLEAN.replace(",", ";")

FORMS = {
    "clean": CLEAN,
    "byte-order mark": "\ufeff" + CLEAN,
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": SEMICOLONS,
    "separator hint": "sep=;\n" + SEMICOLONS,
    "decimal comma": SEMICOLONS.replace(".", ","),
    "quoted decimal comma": CLEAN.replace("1234.5", '"1234,5"'),
    "thousands comma": CLEAN.replace("1234.5", '"1,234.5"'),
    "thousands point": SEMICOLONS.replace("1234.5", "1.234,5"),
    "thousands space": SEMICOLONS.replace("1234.5", "1\u202f234,5"),
    "thousands apostrophe": CLEAN.replace("1234.5", "1'234.5"),
    "exponent": CLEAN.replace("1234.5", "1.2345E+03"),
    "hours and minutes": CLEAN.replace("1234.5", "1234:30"),
    "units in cells": CLEAN.replace("1234.5", "1234.5 h"),
    "whole numbers with a point": CLEAN.replace("501,80,0", "501.0,80.0,0.0"),
    "spaces and quotes": CLEAN.replace(",", ", ").replace("Zoé", '"Zoé "'),
    "header case and units": CLEAN.replace(
        "instrument,hours,failed", "INSTRUMENT , Hours (h),Failed?"
    ),
    "title": "Lives, 2026\n\n# hours were rounded\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n  \n"),
    "units row": CLEAN.replace("failed\n", "failed\n,h,-\n"),
    "totals row": CLEAN + "Total,1314.5,1\n",
    "header repeated": CLEAN.replace("\n501", "\ninstrument,hours,failed\n501"),
    "yes and no": CLEAN.replace(",1\n", ",Yes\n").replace(",0\n", ",no\n"),
    "true and false": CLEAN.replace(",1\n", ",VRAI\n").replace(",0\n", ",FALSE\n"),
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "R's row names and NA": '"","instrument","hours","failed","count"\n'
    '"1","Zoé",1234.5,1,NA\n"2","501",80,0,1\n',
}


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8", **options):
        path = save_text(tmp_path / "lives.csv", text, encoding)
        return read_life_table(path, TableOptions(**options))

    return read_text


@pytest.mark.parametrize("form", FORMS)
def test_every_ordinary_form_reads_as_the_clean_file(read, form):
    assert read(FORMS[form]) == LIVES


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_every_ordinary_encoding_reads_as_the_clean_file(read, encoding):
    assert read(CLEAN, encoding) == LIVES


@pytest.mark.parametrize(("name", "encoding"), [("Синий", "cp1251"), ("Zoé", "mac-roman")])
def test_another_code_page_is_asked_for_where_it_matters(read, tmp_path, name, encoding):
    assert read(f"{name}\nhours,failed\n5,1\n", encoding) == (Life(5, True),)
    with pytest.raises(TStickError, match=r"line 2, column instrument.*--encoding"):
        read(CLEAN.replace("Zoé", name), encoding)
    lives = read_life_table(tmp_path / "lives.csv", TableOptions(encoding=encoding))
    assert lives[0].instrument == name


@pytest.mark.parametrize(
    ("separator", "cells", "hours"),
    [
        (",", ["1.234"], 1.234),
        (",", ['"1,234"'], 1234),
        (",", ['"1,234"', '"0,5"'], 1.234),
        (";", ["1,234"], 1.234),
        (";", ["1.234", "2,5"], 1234),
        (";", ["1.234", "2.5"], 1.234),
        (";", ["1.150", "450"], 1150),
        ("\t", ["1,150", "450"], 1150),
        ("\t", ["1,234", "1,000,000"], 1234),
    ],
)
def test_the_rest_of_a_table_settles_what_1_234_means(read, separator, cells, hours):
    text = "".join(f"{cell}{separator}1\n" for cell in cells)
    assert read(f"hours{separator}failed\n{text}")[0].hours == hours


@pytest.mark.parametrize("text", ["hours;failed\n1.234;1\n", "hours\tfailed\n1,234\t1\n"])
def test_a_number_that_could_be_either_names_its_cell_and_the_option(read, text):
    with pytest.raises(TStickError, match=r"lives.csv, line 2, column hours.*--decimal point"):
        read(text)
    assert {read(text, decimal=mark)[0].hours for mark in ("point", "comma")} == {1.234, 1234}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("hours,failed\n", "no rows"),
        ("a,b\n1,2\n", "a life table has hours, failed"),
        ("hours,faild\n1,1\n", "no column failed, which a life table needs. Is it 'faild'?"),
        ("hours,failed,entry_huors\n5,1,2\n", "is 'entry_huors' the column entry_hours?"),
        ("hours,failed,entry hours (days)\n5,1,2\n", "Convert one"),
        ("hours,failed,Hours\n1,1,2\n", "two columns"),
        ("hours,failed\n12,1,1\n", "line 2 has more cells than the header"),
        ('hours,failed,note\n1,1,"open\n2,0,\n', "line 2: a cell runs on"),
        ('hours,failed,note\n1,1,"open\n2,0,\n3,0,"ok"\n', "line 2: a cell runs on"),
        ("hours,failed\n\n,1\n", "line 3, column hours: an empty cell"),
        ("hours,failed\n-5,1\n", "'-5' is out of range"),
        ("hours,failed\ninf,1\n", "'inf' is not a number"),
        ("hours,failed\n1e999,1\n", "too large"),
        ("hours,failed\n10²,1\n", "is not a number"),
        ("hours,failed\n5 days,1\n", "is not a number"),
        ("hours,failed\n5,2\n", "column failed: '2' is neither yes nor no"),
        ("hours,failed\n5,-1\n", "neither yes nor no"),
        ("hours,failed,count\n5,1,1.5\n", "'1.5' is not a count"),
        ("hours,failed,count\n5,1,0\n", "every count is 0"),
        ("hours,failed,count\n5,1,#REF!\n", "spreadsheet error"),
        ("hours,failed,entry_hours\n5,1,6\n", "column entry_hours: '6' is after"),
        ("hours,failed,last_ok_hours\n5,1,6\n", "column last_ok_hours: '6' is after"),
        ("hours,failed,entry_hours,last_ok_hours\n5,1,3,2\n", "before the row's entry_hours"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(read, text, message):
    with pytest.raises(TStickError, match=re.escape(message)):
        read(text)


def test_every_optional_column_is_read(read):
    header = "Last OK hours,entry-hours,count,hours,failed,component,generation\n"
    assert read(header + "7,2,3,9,1,Motion Sensor,4\n7,,0,9,1,,\n7,,,9,0,fan,\n") == (
        Life(9, True, 3, 2, 7, "imu", None, "4gw"),
        Life(9, False, component="fan"),
    )


def test_a_workbook_reads_as_the_clean_file_whatever_stands_round_the_table(tmp_path):
    rows = [["Lives"], [], *([None, *row] for row in ROWS)]
    rows[3][3] = True
    path = save_workbook(tmp_path / "named-wrongly.csv", Notes=[["Read me"]], Lives=rows)

    assert read_life_table(path) == LIVES


def test_a_workbook_with_two_tables_asks_which(tmp_path):
    path = save_workbook(tmp_path / "lives.xlsx", Old=ROWS[:2], New=ROWS)

    with pytest.raises(TStickError, match="--sheet one of: Old, New"):
        read_life_table(path)
    with pytest.raises(TStickError, match="no sheet named 'Nwe'"):
        read_life_table(path, TableOptions(sheet="Nwe"))
    assert read_life_table(path, TableOptions(sheet="new")) == LIVES


def test_a_formula_that_was_never_computed_is_not_taken_as_empty(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx", Lives=[["hours", "failed", "count"], [5, 1, "=2*3"]])

    with pytest.raises(TStickError, match=r"sheet Lives, cell C2 .*no saved result"):
        read_life_table(path)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"PK\x03\x04 cut short", "cannot be read as an xlsx"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "old xls workbook"),
        (b"\x89PNG" + bytes(99), "not a text file"),
        (b"hours,failed\n" + b"1,1\n" * 100_001, "limit of 100,000 rows"),
        (b"x" * 10_000_001, "limit of 10 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_of_the_wrong_kind_or_size_is_refused(tmp_path, data, message):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(TStickError, match=message):
        read_life_table(tmp_path / "file")


def test_a_small_workbook_that_unpacks_to_a_huge_one_is_refused(tmp_path):
    path = save_workbook(tmp_path / "lives.xlsx", Lives=ROWS)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", bytes(31_000_000))

    with pytest.raises(TStickError, match="unpacks to more than the limit of 30 MB"):
        read_life_table(path)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=200)
@given(st.lists(st.sampled_from([*"0159,.;\"\n\t -e:#'é\0", "yes", "1,1\n"])).map("".join))
def test_any_text_gives_sound_lives_or_a_message(read, text):
    with suppress(TStickError):
        lives = read("hours,failed,count\n" + text)
        assert all(0 <= life.hours < float("inf") and life.count >= 1 for life in lives)
