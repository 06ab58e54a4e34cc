"""Repair sheets, with their dates, and component tables."""

import re
from datetime import UTC, date, datetime, timedelta

import pytest

from tests.files.saving import save_text, save_workbook
from tstick.domain.components import COMPONENTS, GENERATIONS
from tstick.domain.entries import Repair
from tstick.domain.handbook import Prediction
from tstick.errors import TStickError
from tstick.files.component_tables import read_component_table
from tstick.files.sheets.repair_sheets import REPAIR_SHEET, repairs_in
from tstick.files.table_options import TableOptions
from tstick.files.tables import read_table

COMPONENT_HEADER = "component,failures_per_million_hours,repair_hours,repair_cost\n"


@pytest.fixture
def days(tmp_path):
    def read(*cells, **options):
        text = "instrument;component;date\n" + "".join(f"501;imu;{cell}\n" for cell in cells)
        path = save_text(tmp_path / "repairs.csv", text)
        return [
            one.when
            for one in repairs_in(read_table(path, [REPAIR_SHEET], TableOptions(**options)))
        ]

    return read


@pytest.mark.parametrize(
    "text",
    [
        *["2025-02-14", "2025/2/14", "20250214", "2025-02-14 00:00:00", "14/02/2025", "2/14/25"],
        *["14.02.2025", "14-Feb-25", "February 14th, 2025", "Friday, 14 February 2025", "45702"],
        *["14 févr. 2025", "14 de febrero de 2025", "2025-Feb-14", "2/14/2025 12:00:00 AM"],
    ],
)
def test_a_day_is_read_in_any_clear_spelling(days, text):
    assert days(text) == [date(2025, 2, 14)]


@pytest.mark.parametrize("text", ["2025-02-14T20:30:00Z", "14/02/2025 3:30 pm -0500"])
def test_a_time_of_day_is_kept_as_a_moment(days, text):
    assert days(text) == [datetime(2025, 2, 14, 20, 30, tzinfo=UTC)]


def test_an_ambiguous_date_names_its_cell_and_the_option_unless_its_column_settles_it(days):
    with pytest.raises(TStickError, match=r"line 2, column date: '03/04/2025'.*--date-order dmy"):
        days("03/04/2025")
    assert days("03/04/2025", date_order="mdy") == [date(2025, 3, 4)]
    assert days("03/04/2025", "25/04/2025")[0] == date(2025, 4, 3)
    assert days("03/04/2025", "04/25/2025")[0] == date(2025, 3, 4)
    assert days("04/04/2025", "03.04.2025") == [date(2025, 4, 4), date(2025, 4, 3)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2025-02-30", "not in the calendar"),
        ("last spring", "not a date"),
        ("March 2025", "not a date"),
        ("0025-02-14 25:00", "not in the calendar"),
        ("1025-02-14", "Check its year"),
        (str(date.today() + timedelta(days=400)), "in the future"),
    ],
    ids=range(6),
)
def test_an_impossible_date_is_refused(days, text, message):
    with pytest.raises(TStickError, match=message):
        days(text)


def test_a_technicians_own_headings_and_cell_formats_are_understood(tmp_path):
    rows = [
        ["ID", "Stick", "Part", "Action", "Date", "Hours", "Cost (CAD)", "Comments"],
        [
            1,
            501,
            "Touch board",
            "Replaced",
            date(2025, 2, 14),
            timedelta(minutes=90),
            "$1,200.50",
            "?",
        ],
    ]
    table = read_table(save_workbook(tmp_path / "a.xlsx", Log=rows), [REPAIR_SHEET])

    assert repairs_in(table) == [
        Repair("501", "capsense", "replace", date(2025, 2, 14), 1.5, 1200.5, currency="CAD")
    ]


@pytest.mark.parametrize(
    ("heading", "cells", "currencies"),
    [
        ("cost", ("5", "6"), ["", ""]),
        ("cost", ("5", "6 €"), ["EUR", "EUR"]),
        ("cost", ("$5", "US$6"), ["USD", "USD"]),
        ("cost,currency", ("5,cad", "6,EUR"), ["CAD", "EUR"]),
    ],
)
def test_a_cost_carries_the_currency_that_its_sheet_shows(tmp_path, heading, cells, currencies):
    text = f"instrument,component,date,{heading}\n" + "".join(
        f"1,imu,2025-02-14,{cell}\n" for cell in cells
    )
    repairs = repairs_in(read_table(save_text(tmp_path / "a.csv", text), [REPAIR_SHEET]))
    assert [repair.currency for repair in repairs] == currencies


def test_costs_in_two_currencies_are_not_added_up(tmp_path):
    text = "instrument,component,date,cost\n1,imu,2025-02-14,$5\n1,fsr,2025-02-14,5 €\n"
    with pytest.raises(TStickError, match=r"line 3, column cost.*another currency"):
        repairs_in(read_table(save_text(tmp_path / "a.csv", text), [REPAIR_SHEET]))


def test_the_bundled_component_table_has_every_component_of_every_generation():
    table = read_component_table(None, TableOptions(decimal="comma"))

    assert all(set(table.for_generation(one)) == set(COMPONENTS) for one in GENERATIONS)


def test_a_component_table_may_be_saved_abroad_and_name_its_own_parts(tmp_path):
    text = "Component;Failures per million hours;Repair hours;Repair cost\n"
    text += "IMU;1.000;0,5;8 €\nfan;0;2;40"
    table = read_component_table(save_text(tmp_path / "mine.csv", text, "cp1252"))

    assert table.rows == (Prediction("imu", 1000, 0.5, 8), Prediction("fan", 0, 2, 40))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("batery,1,1,1\n", "line 2, column component: 'batery' is not a component. Did you mean"),
        ("imu,1,1,1\nIMU,2,1,1\n", "line 3, column component: 'IMU' has an earlier row"),
        ("imu,0,1,1\n", "every failure rate is 0"),
        ("imu,1e-310,1,1\n", "is too small"),
        ("imu,1,1,1e300\n", "is too large"),
        ("imu,1,,1\n", "column repair_hours: an empty cell"),
    ],
)
def test_a_bad_component_table_is_refused(tmp_path, rows, message):
    with pytest.raises(TStickError, match=re.escape(message)):
        read_component_table(save_text(tmp_path / "mine.csv", COMPONENT_HEADER + rows))
