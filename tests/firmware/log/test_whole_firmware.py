from tests.device.lockstep import lockstep_stick
from tests.firmware.log.journal_rig import erases_an_hour, erases_in_a_show, power_cuts
from tests.marks import needs_micropython

pytestmark = needs_micropython


def test_after_a_cut_the_firmware_boots_with_every_record_and_at_most_a_minute_missing():
    outcome = power_cuts(runs=7, program_step=9, erase_step=3)
    assert outcome["wrong"] == []
    assert outcome["most_missing_s"] <= 60
    assert outcome["records"] > 64
    assert outcome["programs"] > 15
    assert outcome["erases"] > 0


def test_healthy_playing_costs_at_most_two_erases_an_hour(tmp_path):
    assert erases_an_hour(5, tmp_path / "flash") <= 2


def test_nothing_is_erased_in_a_show_of_three_hours(tmp_path):
    assert erases_in_a_show(3, tmp_path / "flash", earlier_hours=4.5) == 0


def test_pages_are_erased_once_the_stick_is_put_down_and_not_before():
    def erases_after(seconds):
        stick.run(seconds)
        return stick.order("counts")["erases"]

    with lockstep_stick("firmware") as stick:
        stick.order("behave", "play")
        stick.order("stride", 50_000)
        stick.run(6)
        stick.order("stride", 5_000_000)
        at_first, in_play = erases_after(600), erases_after(2.8 * 3600)
        stick.order("behave", "rest")
        assert at_first == in_play <= erases_after(600) - 2
