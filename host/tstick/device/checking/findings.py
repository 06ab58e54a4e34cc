"""What a check adds to the record: verdicts on suspicions, and failures that only it can see."""

from datetime import datetime

from tstick.device.checking.guide import Trial
from tstick.domain.entries import ReportedFailure, Review, Verdict
from tstick.domain.history import Failure, Instrument
from tstick.history.advice import describe, needs_attention

_NOTE = "tstick check"
_COMPONENT_OF = {
    "touch_stuck": "touchsensor",
    "touch_dead": "touchsensor",
    "capsense_frozen": "capsense",
    "button_stuck": "button",
    "button_dead": "button",
    "fsr_open": "fsr",
    "fsr_short": "fsr",
    "imu_frozen": "imu",
}


def reviews_for(stick: Instrument, trial: Trial) -> list[Review]:
    """A verdict on each open suspicion that the steps settle."""
    suspicions = (one for one in stick.failures if one.status == "suspected" and not one.closed_by)
    verdicts = ((failure.id, _verdict(failure, trial)) for failure in suspicions)
    return [Review(target, verdict, note=_NOTE) for target, verdict in verdicts if verdict]


def new_failures(stick: Instrument, trial: Trial, now: datetime) -> list[ReportedFailure]:
    """One for each failed step whose part has no failure open. Apply the reviews first."""
    known = {
        one.component
        for one in stick.failures
        if needs_attention(one) and one.status != "suspected"
    }
    found = {
        _COMPONENT_OF[outcome.symptom]: describe(outcome.symptom, outcome.channels)
        for outcome in trial.outcomes
        if outcome.result == "failed"
    }
    return [
        ReportedFailure(stick.key, component, now, stick.logged_hours, f"{_NOTE}: {text}")
        for component, text in found.items()
        if component not in known
    ]


def _verdict(failure: Failure, trial: Trial) -> Verdict | None:
    channels = set(failure.channels)
    swiped = trial.swipe.board_answers
    match failure.symptom:
        case "touch_dead":
            step, works = "swipe", swiped and not channels & trial.swipe.waiting_for
        case "touch_stuck":
            step, works = "rest", swiped and not channels & (trial.rest.stuck or set())
        case "capsense_frozen":
            step, works = "swipe", swiped
        case "fsr_open" | "fsr_short":
            step, works = "squeeze", trial.outcome("squeeze").result == "passed"
        case "button_dead" | "button_stuck":
            step, works = "press", trial.outcome("press").result == "passed"
        case _:
            return None
    if works:
        return "dismiss"
    return "confirm" if trial.outcome(step).symptom == failure.symptom else None
