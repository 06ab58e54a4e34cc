import pytest

from tests.firmware.log.journal_rig import events, numbers, run_case, steps
from tests.marks import needs_micropython
from tstick.domain.events import Boot, FaultStart, Heartbeat
from tstick_firmware.shared import records

pytestmark = needs_micropython


@pytest.mark.parametrize("count", [1, 74, 75, 200])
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
        ("beats", 73), ("checkpoint", 74, 1), ("beat", 75, 2), ("fault", 80), "boot", "boot",
        "look",
        ("fault", 1, 2), "boot", "look",
    )  # fmt: skip
    assert same_run["last_heartbeat"][0] == 2
    assert next_run["last_heartbeat"] is None


def test_a_thousand_durable_records_cost_at_most_20_erases():
    assert run_case("erases", 1)[0] <= 20


def test_after_tidying_a_page_of_records_and_three_hours_of_checkpoints_erase_nothing():
    worst = ("beats", 74 * 3), ("checkpoints", 74 * 5), "tidy"  # the pages in use are just full
    before, after = steps(*worst, "erases", ("beats", 74), ("checkpoints", 400, 616), "erases")
    assert before == after


def test_checkpoints_go_on_when_no_page_is_left_blank():
    (state,) = steps(("checkpoints", 700), "boot", "look")
    assert [event.at.powered_s for event in events(state)] == [699]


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
    outcome = run_case("cut_after_cut", 48, 1)
    assert outcome["wrong"] == []
    assert outcome["log_ids"] == 1
    assert outcome["records"] > 11 * 64  # past thinning and eviction


def test_a_spoilt_record_in_the_archive_costs_only_itself():
    (state,) = steps(
        ("beats", 80), "tidy", ("spoil", "/log/full/0000000000", 55 * 5), "boot", "look"
    )
    assert numbers(state) == [seq for seq in range(80) if seq != 5]


@pytest.mark.parametrize(
    "damage",
    [
        [("spoil", "/log/new0", 55 * 5 + 10)],
        [("spoil", "/log/new0", 55 * place) for place in range(6)],
        [("remove", "/log/new0")],
        [("remove", "/log/new0"), ("remove", "/log/new1")],
    ],
    ids=["spoilt", "page spoilt", "page missing", "both missing"],
)
def test_the_number_of_a_lost_newest_record_is_not_used_again(damage):
    (state,) = steps(("beats", 74 + 6), "tidy", *damage, "boot", ("fault", 100), "boot", "look")
    assert isinstance(events(state)[-1], FaultStart)
    assert numbers(state)[-1] >= 80
    assert 79 not in numbers(state)
    assert numbers(state)[:74] == list(range(74))


def test_the_next_record_cannot_complete_a_torn_one():
    # Its CRC ends in 40, which is also the first byte of a fault.
    candidates = (records.pack(records.CRASH, 0, (1, n, 0, n, n), ()) for n in range(9999))
    torn = next(record for record in candidates if record[-1] == 40)[:-1]
    page = torn.ljust(4096, b"\xff").hex()
    (state,) = steps(("write", "/log/new1", page), "boot", ("fault", 5), "boot", "look")
    assert [type(event) for event in events(state)] == [FaultStart]


def test_records_that_have_lost_their_log_id_are_set_aside_and_not_served_under_another():
    before, after, set_aside = steps(
        ("beats", 80), "tidy", "look", ("write", "/log/id", "00"), "boot", ("fault", 1), "look",
        ("list", "/log.lost/full"),
    )  # fmt: skip
    assert after["log_id"] not in ("", before["log_id"])
    assert numbers(after) == [0]
    assert set_aside == ["0000000000"]


def test_on_full_flash_faults_wait_heartbeats_give_way_and_logging_resumes():
    full, freed = steps(
        ("beats", 60), "fill", ("beats", 88), ("fault", 148), ("beats", 30), "look",
        ("remove", "/mine"), ("beats", 1), "boot", "look",
    )  # fmt: skip
    assert (full["problem"], full["dropped"]) == ("full", 31 - 16)
    assert numbers(full) == list(range(148))
    assert freed["problem"] == ""
    assert numbers(freed) == list(range(148 + 16 + 1))
    assert isinstance(events(freed)[148], FaultStart)


def test_on_full_flash_the_checkpoint_still_carries_the_hours_across_a_boot():
    (state,) = steps(("beats", 148), "fill", ("checkpoints", 4600, 5001), "boot", "look")
    assert state["problem"] == "full"
    assert state["last_stamp"][3] == 5000


def test_flash_too_full_for_a_log_gives_no_log_id():
    (state,) = steps(("remove", "/log"), "fill", "boot", ("beats", 3), "look")
    assert (state["log_id"], state["problem"], state["records"]) == ("", "full", [])


def test_a_record_that_flash_refused_is_not_shown_to_a_host():
    (state,) = steps(("beats", 3), ("stick_bits", 55 * 3), ("fault", 9), "look")
    assert (state["problem"], state["next_seq"], numbers(state)) == ("damaged", 3, [0, 1, 2])


def test_a_record_that_flash_refused_is_written_further_on():
    script = ("beats", 3), ("stick_bits", 55 * 3), ("fault", 9), ("beats", 1), "boot", "look"
    (state,) = steps(*script)
    assert (state["problem"], numbers(state)) == ("", [0, 1, 2, 3, 4])
    assert isinstance(events(state)[3], FaultStart)
