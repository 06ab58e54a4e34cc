import math
import subprocess
import sys
from dataclasses import replace
from datetime import date

import pytest
from scipy import stats

from tests.estimate.fleets import HAND_TABLE, fleet, imported, stick
from tstick.domain.entries import Repair
from tstick.domain.handbook import ComponentTable, Prediction
from tstick.domain.history import History, PlacedRepair
from tstick.domain.lives import Life
from tstick.errors import TStickError
from tstick.estimate.fleet import estimate_fleet
from tstick.files.component_tables import read_component_table

GOOD_TABLE = ComponentTable((Prediction("esp32", 10, 2, 40), Prediction("fsr", 30, 0.5, 8)))
# Tied ages, so that no test here waits for a fit.
EVERY_20_HOURS = {"fsr": [20.0 * n for n in range(1, 21)]}


def test_the_hand_example():
    figures = estimate_fleet(History(), HAND_TABLE, performance_hours=2).figures
    names = ("mtbf_hours", "mpbf", "pir", "repair_hours", "pmr", "repair_cost", "dmc")
    found = [getattr(figures, name).value for name in names]
    assert found == pytest.approx([250, 125, 0.008, 0.875, 285.714, 16, 0.064], rel=2e-6)
    assert figures.interruption_chance.value == pytest.approx(1 - math.exp(-0.008))


def test_an_empty_history_gives_exactly_the_tables_prediction():
    table = read_component_table(None)
    estimate = estimate_fleet(History(), table)
    assert estimate.is_prediction
    for name, row in table.for_generation("5gw").items():
        component = estimate.components[name]
        assert (component.basis, component.rate_per_hour.value) == ("prediction", row.rate_per_hour)
        assert component.repair_hours.value == row.repair_hours
    assert [point.use_hours for point in estimate.milestones] == [0]


def test_an_older_fleet_is_predicted_as_its_own_generation_and_use_lowers_that():
    table = read_component_table(None)
    unused = estimate_fleet(fleet(stick(hours=0, generation="4gw")), table)
    used = estimate_fleet(fleet(stick(hours=3, generation="4gw")), table)
    for name, row in table.for_generation("4gw").items():
        assert unused.components[name].rate_per_hour.value == row.rate_per_hour
        assert used.components[name].rate_per_hour.value < row.rate_per_hour


@pytest.fixture(scope="module")
def mixed():
    old = stick("old", 410, EVERY_20_HOURS, generation="4gw")
    history = fleet(old, stick("new", 1230, {"esp32": [600.0]}))
    table = ComponentTable((*GOOD_TABLE.rows, Prediction("fsr", 90, 3, 20, "4gw")))
    return history, table, estimate_fleet(history, table, performance_hours=1.5)


def test_a_mixed_fleets_values_obey_the_formulas(mixed):
    *_, estimate = mixed
    parts, figures = estimate.components.values(), estimate.figures
    rate = sum(part.rate_per_hour.value for part in parts)
    downtime = sum(part.rate_per_hour.value * part.repair_hours.value for part in parts)
    cost = sum(part.rate_per_hour.value * part.repair_cost.value for part in parts)
    found = [figures.mtbf_hours, figures.mpbf, figures.pir, figures.pmr, figures.dmc]
    expected = [1 / rate, 1 / rate / 1.5, 1.5 * rate, 1 / downtime, cost]
    assert [each.value for each in found] == pytest.approx(expected, rel=1e-12)
    assert all(each.low < each.value < each.high for each in found)


def test_generations_are_estimated_apart_then_mixed_by_use_and_compared(mixed):
    history, table, estimate = mixed
    alone = estimate_fleet(fleet(history.instruments[1]), table, performance_hours=1.5)
    old, new = estimate.generations["4gw"].figures, estimate.generations["5gw"].figures
    assert new == alone.figures
    assert estimate.figures.dmc.value == pytest.approx(old.dmc.value / 4 + new.dmc.value * 3 / 4)
    fsr = estimate.components["fsr"]
    assert (fsr.failures, fsr.exposure_hours) == (20, 1640)
    assert (estimate.comparison.newer, estimate.comparison.verdict) == ("5gw", "better")
    assert alone.comparison is None


def test_the_same_history_gives_the_same_estimate(mixed):
    history, table, estimate = mixed
    assert estimate_fleet(history, table, performance_hours=1.5) == estimate


def test_improvements_rank_what_halving_each_rate_saves():
    first, second = estimate_fleet(History(), HAND_TABLE, performance_hours=2).improvements
    assert (first.component, first.pir_saved.value) == ("fsr", pytest.approx(0.003))
    assert (second.component, second.dmc_saved.value) == ("esp32", pytest.approx(0.02))
    assert first.chance_largest > 0.5 > second.chance_largest


def test_a_prediction_is_never_met_and_needs_the_hours_of_a_zero_failure_test():
    tiny = ComponentTable((Prediction("fsr", 1e-4, 1, 1),))
    target = estimate_fleet(History(), tiny, performance_hours=2).targets["pir"]
    assert target.verdict == "not yet shown"
    assert target.hours_needed == math.ceil(-math.log(0.05) / 0.005)


@pytest.mark.parametrize(("failures", "share"), [({}, 0.995), ({"fsr": [40.0]}, 0.9)])
def test_the_hours_needed_are_enough_and_many_fewer_are_not(failures, share):

    def target(hours):
        return estimate_fleet(fleet(stick("A", hours, failures)), GOOD_TABLE).targets["pir"]

    needed = target(100).hours_needed
    assert target(100 + needed).verdict == "met"
    assert target(100 + needed * share).verdict == "not yet shown"


def test_frequent_failures_miss_the_pir_while_quick_repairs_meet_the_pmr():
    targets = estimate_fleet(fleet(stick("A", 410, EVERY_20_HOURS)), GOOD_TABLE).targets
    assert (targets["pir"].verdict, targets["pmr"].verdict) == ("missed", "met")


def test_hours_on_one_component_do_not_show_the_instrument_meets_its_target():
    estimate = estimate_fleet(imported("fsr", [Life(1e6, False)]), GOOD_TABLE)
    assert estimate.targets["pir"].verdict == "not yet shown"
    assert any("esp32" in gap for gap in estimate.gaps)


def test_recorded_repairs_are_averaged_with_the_tables_figure_and_narrow_it():
    def placed(action, hours, cost):
        return PlacedRepair("r", Repair("A", "fsr", action, date(2026, 1, 1), hours, cost), 1.0)

    repairs = (placed("repair", 1, None), placed("replace", 1.5, 12), placed("preventive", 99, 99))
    few = estimate_fleet(fleet(stick(repairs=repairs)), HAND_TABLE).components["fsr"]
    many = estimate_fleet(fleet(stick(repairs=repairs * 20)), HAND_TABLE).components["fsr"]
    assert (few.repair_hours.value, few.repair_cost.value, few.repairs_recorded) == (1, 10, 2)
    assert few.repair_hours.low < many.repair_hours.low < many.repair_hours.high < 1.4


def test_the_chance_of_lasting_a_show_is_the_exponential_of_the_pir():
    estimate = estimate_fleet(fleet(stick()), HAND_TABLE, performance_hours=3)
    chance, pir = estimate.instruments["A"].next_show_chance, estimate.figures.pir
    assert (chance.value, chance.low) == pytest.approx((math.exp(-pir.value), math.exp(-pir.high)))


def test_a_milestone_is_the_estimate_that_those_hours_gave():
    whole = estimate_fleet(fleet(stick("A", 120, {"fsr": [25.0, 50.0, 75.0]})), GOOD_TABLE)
    half = estimate_fleet(fleet(stick("A", 60, {"fsr": [25.0, 50.0]})), GOOD_TABLE)
    assert [point.use_hours for point in whole.milestones] == list(range(0, 121, 15))
    assert whole.milestones[0].pir.value == pytest.approx(2 * 40e-6)
    then, now = whole.milestones[4], half.milestones[-1]
    assert (then.failures, then.pir.value, then.dmc.value) == (2, now.pir.value, now.dmc.value)
    assert then.pir.high == pytest.approx(2 * stats.chi2.ppf(0.95, 6) / 120, rel=1e-5)
    assert whole.milestones[-1].pir == whole.figures.pir


def test_failures_of_a_component_that_the_table_lacks_are_reported_as_a_gap():
    estimate = estimate_fleet(imported("imu", [Life(10, True)]), HAND_TABLE)
    assert list(estimate.components) == ["esp32", "fsr"]
    assert "does not list imu" in estimate.gaps[0]


def test_a_generation_that_the_table_lacks_borrows_another_and_says_so():
    table = ComponentTable(tuple(replace(row, generation="4gw") for row in HAND_TABLE.rows))
    estimate = estimate_fleet(History(), table)
    assert estimate.figures.mtbf_hours.value == pytest.approx(250)
    assert "no rows for 5GW" in estimate.gaps[0]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_instant_free_repairs_and_a_part_that_never_fails_are_allowed():
    table = ComponentTable((Prediction("esp32", 0, 1, 1), Prediction("fsr", 100, 0, 0)))
    estimate = estimate_fleet(fleet(stick("A"), stick("B", generation="4gw")), table)
    assert (estimate.figures.pmr.value, estimate.figures.dmc.high) == (math.inf, 0)
    assert estimate.components["esp32"].rate_per_hour.high == 0


@pytest.mark.parametrize(
    "bad", [{"performance_hours": 0}, {"performances_per_month": math.nan}, {"intensity": -1}]
)
def test_impossible_settings_are_refused(bad):
    with pytest.raises(TStickError, match="Give"):
        estimate_fleet(History(), HAND_TABLE, **bad)


def test_lifelines_is_not_loaded_while_nothing_has_failed():
    script = (
        "import sys; from tests.estimate.fleets import *;"
        "from tstick.estimate.fleet import estimate_fleet;"
        "estimate_fleet(fleet(stick()), HAND_TABLE); print('lifelines' in sys.modules)"
    )
    root = __file__.rsplit("tests", 1)[0]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=root).strip() == b"False"
