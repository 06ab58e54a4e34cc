import pytest

from tests.firmware.log.journal_rig import events, numbers, run_case, steps
from tests.marks import needs_micropython
from tstick.domain.events import Boot, FaultStart, Heartbeat

pytestmark = needs_micropython


@pytest.mark.parametrize("count", [1, 64, 65, 200])
def test_a_reboot_finds_the_same_log(count):
    before, after = steps(("beats", count), "look", "boot", "look")
    assert numbers(after) == list(range(count))
    assert (after["records"], after["log_id"]) == (before["records"], before["log_id"])
    assert after["last_stamp"][1] == count - 1


def test_a_checkpoint_is_hidden_until_the_next_boot_makes_it_a_record_once():
    running, booted, again = steps(
        ("beat", 72, 1), ("checkpoint", 350, 2), ("checkpoint", 400, 3),
        "look", "boot", "look", "boot", "look",
    )  # fmt: skip
    assert [event.shakes for event in events(running)] == [1]
    assert [(event.at.powered_s, event.shakes) for event in events(booted)] == [(72, 1), (400, 3)]
    assert booted["last_stamp"] == [1, 400, 0, 400, 400]
    assert again == booted


def test_a_checkpoint_that_a_record_followed_is_only_recalled():
    (state,) = steps(("beat", 72, 1), ("checkpoint", 350, 2), ("fault", 360), "boot", "look")
    assert [type(event) for event in events(state)] == [Heartbeat, FaultStart]
    assert (state["last_stamp"][1], state["last_heartbeat"][0]) == (360, 2)


def test_the_last_heartbeat_is_found_in_the_archive_but_not_in_an_earlier_run():
    same_run, next_run = steps(
        ("beats", 63), ("checkpoint", 70, 1), ("beat", 70, 2), ("fault", 80), "boot", "look",
        ("fault", 1, 2), "boot", "look",
    )  # fmt: skip
    assert same_run["last_heartbeat"][0] == 2
    assert next_run["last_heartbeat"] is None


def test_a_thousand_durable_records_cost_at_most_60_erases():
    assert run_case("erases", 1)[0] <= 60


def test_300_hours_fit_whole_in_a_megabyte():
    state = run_case("hours_of_use", 300)
    assert sum(isinstance(event, Heartbeat) for event in events(state)) == 300 * 12
    assert state["most_bytes"] <= 1_000_000


def test_when_the_log_wraps_faults_outlast_heartbeats_and_every_run_keeps_its_hours():
    kept = events(run_case("hours_of_use", 40, 6))
    heartbeats = [event.at for event in kept if isinstance(event, Heartbeat)]
    assert len(heartbeats) < 40 * 12 * 0.75
    for kind in (Boot, FaultStart):
        assert [event.at.run for event in kept if isinstance(event, kind)] == list(range(1, 21))
    last_of_run = {at.run: at.use_s for at in heartbeats}
    assert last_of_run == {run: run * 7200 for run in range(1, 21)}


def test_cut_after_cut_on_one_flash_loses_and_doubles_nothing():
    outcome = run_case("cut_after_cut", 72, 1)
    assert outcome["wrong"] == []
    assert outcome["log_ids"] == 1
    assert outcome["records"] > 11 * 64  # past thinning and eviction


def test_a_spoilt_record_in_the_archive_costs_only_itself():
    (state,) = steps(("beats", 70), ("spoil", "/log/full/0000000000", 55 * 5), "boot", "look")
    assert numbers(state) == [seq for seq in range(70) if seq != 5]


@pytest.mark.parametrize(
    "damage",
    [("spoil", "/log/ring0/5", 10), ("remove", "/log/ring0/5"), ("remove", "/log/ring0")],
    ids=["spoilt", "missing", "folder missing"],
)
def test_the_number_of_a_lost_newest_record_is_not_used_again(damage):
    (state,) = steps(("beats", 70), damage, "boot", ("fault", 100), "boot", "look")
    assert isinstance(events(state)[-1], FaultStart)
    assert numbers(state)[-1] >= 70
    assert numbers(state)[:64] == list(range(64))


def test_records_that_have_lost_their_log_id_are_set_aside_and_not_served_under_another():
    before, after, set_aside = steps(
        ("beats", 70), "look", ("write", "/log/id", "00"), "boot", ("fault", 1), "look",
        ("list", "/log.lost/full"),
    )  # fmt: skip
    assert after["log_id"] not in ("", before["log_id"])
    assert numbers(after) == [0]
    assert set_aside == ["0000000000"]


def test_on_full_flash_faults_wait_heartbeats_give_way_and_logging_resumes():
    full, freed = steps(
        ("beats", 60), "fill", ("beats", 4), ("fault", 64), ("beats", 30), "look",
        ("remove", "/mine"), ("beats", 1), "boot", "look",
    )  # fmt: skip
    assert (full["problem"], full["dropped"]) == ("full", 31 - 16)
    assert numbers(full) == list(range(64))
    assert freed["problem"] == ""
    assert numbers(freed) == list(range(64 + 16 + 1))
    assert isinstance(events(freed)[64], FaultStart)


def test_on_full_flash_the_checkpoint_still_carries_the_hours_across_a_boot():
    (state,) = steps(("beats", 64), "fill", ("checkpoint", 5000, 0), "boot", "look")
    assert state["problem"] == "full"
    assert state["last_stamp"][3] == 5000


def test_flash_too_full_for_a_log_gives_no_log_id():
    (state,) = steps(("remove", "/log"), "fill", "boot", ("beats", 3), "look")
    assert (state["log_id"], state["problem"], state["records"]) == ("", "full", [])


def test_a_record_that_flash_refused_is_not_shown_to_a_host():
    (state,) = steps(("beats", 3), "fail", ("fault", 9), ("checkpoint", 10, 0), "look")
    assert (state["problem"], state["next_seq"], numbers(state)) == ("damaged", 3, [0, 1, 2])
