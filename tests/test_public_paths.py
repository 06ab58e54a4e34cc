"""The import paths that docs/api.md promises."""

from importlib import import_module

import pytest

from tstick import api

PUBLIC = {
    "tstick.domain.history": "History Instrument Run Failure Glitch Part PlacedRepair Period",
    "tstick.domain.lives": "Life",
    "tstick.domain.entries": "Repair Note",
    "tstick.domain.handbook": "ComponentTable",
    "tstick.estimate.results": "FleetEstimate Trend",
    "tstick.estimate.uncertainty": "Estimate",
    "tstick.estimate.life_models": "LifeStudy LifeModel SurvivalCurve ChiSquareTest",
    "tstick.report.fit": "FitReport",
    "tstick.files.life_tables": "LifeReading",
    "tstick.survival.analysis": "Questions Analysis",
    "tstick.survival.groups": "CommonShape",
    "tstick.survival.recurrence": "Recurrence",
    "tstick.survival.stated_shape": "StatedShape Bound",
    "tstick.survival.demonstration": "Demonstration Trial",
    "tstick.report.fleet": "Report",
    "tstick.files.table_options": "TableOptions LifeOptions",
    "tstick.errors": "TStickError",
}


@pytest.mark.parametrize("path", PUBLIC)
def test_a_public_type_is_at_its_path_and_is_the_one_that_the_api_uses(path):
    for name in PUBLIC[path].split():
        found = getattr(import_module(path), name)
        assert isinstance(found, type)
        assert getattr(api, name, found) is found
