import csv
from collections import defaultdict

import pytest

from tstick.bundled import HARDWARE
from tstick.domain.components import COMPONENTS, GENERATIONS
from tstick.files.component_tables import read_component_table


def rows(name):
    with (HARDWARE / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_every_rate_in_the_table_is_the_sum_of_its_counted_parts():
    part_rates = {
        row["part"]: float(row["failures_per_million_hours"]) * float(row["quality_factor"])
        for row in rows("part-rates.csv")
    }
    counted = defaultdict(float)
    for row in rows("parts-count.csv"):
        counted[row["generation"], row["component"]] += (
            int(row["quantity"]) * part_rates[row["part"]]
        )
    table = read_component_table(None)
    listed = {(row.generation, row.component): row.failures_per_million_hours for row in table.rows}
    assert listed == pytest.approx(counted)
    assert set(listed) == {(g, component) for g in GENERATIONS for component in COMPONENTS}
    assert {row["part"] for row in rows("parts-count.csv")} == set(part_rates)


@pytest.mark.parametrize("name", ["components.csv", "part-rates.csv", "parts-count.csv"])
def test_every_figure_names_its_source_or_is_called_an_assumption(name):
    known = ("MIL-HDBK-217F", "PTC", "EnchantiS3", "instrument's wiring", "Assumption")
    for row in rows(name):
        sources = [text for column, text in row.items() if column.endswith("source")]
        assert sources
        assert all(any(word in text for word in known) for text in sources), row
