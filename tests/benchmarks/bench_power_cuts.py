"""A power cut at every flash operation of the whole firmware, with quotas small enough to wrap."""

from tests.benchmarks.figure import Figure
from tests.firmware.log.journal_rig import cut_upgrades, power_cuts, run_case


def figures():
    outcome = power_cuts(runs=72)
    cuts = outcome["programs"] + outcome["erases"]
    yield Figure("power cuts", cuts, at_least=max(2000, outcome["operations"]))
    yield Figure("of which in an erase", outcome["erases"], at_least=1)
    yield Figure("records that the workload rotated out", outcome["oldest_seq"], at_least=1)
    yield Figure("failed boots, and records lost or doubled", len(outcome["wrong"]), at_most=0)
    yield Figure("most uptime missing", outcome["most_missing_s"], "s", at_most=60)
    wrong = run_case("cut_recordings", 100, 2)["wrong"]
    yield Figure("recordings lost or renumbered in 100 more cuts", len(wrong), at_most=0)
    cuts, wrong = cut_upgrades(step=1)
    yield Figure("cuts in the upgrade of a log from layout 1", cuts, at_least=200)
    yield Figure("logs that they left changed", len(wrong), at_most=0)
