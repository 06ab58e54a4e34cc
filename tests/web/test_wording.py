import pytest

from tstick.domain.history import Failure
from tstick.history.advice import headline, next_step
from tstick.web.wording import duration, plain_part, prose


def test_the_librarys_advice_names_no_id_and_no_command_that_has_a_button():
    failure = Failure(
        "f0123456789", "TStick_501", "fsr", "fsr_open", "it is silent", 1, "suspected"
    )
    said = prose(f"Open failure {failure.id}, {headline(failure)}. {next_step(failure)}")
    assert said == (
        "Open failure: it is silent. This is only suspected: run the check, or settle it with "
        "the buttons on its page."
    )


def test_any_other_command_is_set_as_code_and_markup_stays_text():
    assert prose("<b> `tstick restore`") == "&lt;b&gt; <code>tstick restore</code>"


def test_only_a_leading_part_gets_its_plain_name():
    assert (
        plain_part("imu replaced, the imu was loose") == "Motion sensor replaced, the imu was loose"
    )
    assert plain_part("imus") == "imus"


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(0, "0 s"), (0.5, "0.5 s"), (45, "45 s"), (720, "12 min"), (3599, "1 h 00 min")],
)
def test_a_duration_is_in_the_unit_that_a_person_would_use(seconds, words):
    assert duration(seconds / 3600) == words
