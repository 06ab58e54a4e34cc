from tests.firmware.log.journal_rig import erases_an_hour, power_cuts
from tests.marks import needs_micropython

pytestmark = needs_micropython


def test_after_a_cut_the_firmware_boots_with_every_record_and_at_most_a_minute_missing():
    outcome = power_cuts(runs=7, program_step=9, erase_step=3)
    assert outcome["wrong"] == []
    assert outcome["most_missing_s"] <= 60
    assert outcome["records"] > 64
    assert outcome["programs"] > 15
    assert outcome["erases"] > 0


def test_healthy_playing_costs_at_most_four_erases_an_hour(tmp_path):
    assert erases_an_hour(5, tmp_path / "flash") <= 4
