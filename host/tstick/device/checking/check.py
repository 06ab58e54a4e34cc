"""The whole check: sync, guide the player, settle the record, calibrate, and say go or no-go."""

from dataclasses import dataclass, field
from datetime import UTC, datetime

from tstick.cache import history_of
from tstick.device.checking.calibration import Calibration, calibrate
from tstick.device.checking.failed_calls import call_problems, call_warnings
from tstick.device.checking.findings import new_failures, reviews_for
from tstick.device.checking.guide import WARNINGS, Guide, Outcome, Player, Trial
from tstick.device.checking.live import Live
from tstick.device.client import Client
from tstick.device.settings import read_settings
from tstick.device.sync import sync
from tstick.domain.evidence import is_simulated
from tstick.domain.history import History, Instrument
from tstick.estimate.battery import charge_falls_short, runtime_hours
from tstick.estimate.performances import measure_performances
from tstick.history.advice import describe, headline, needs_attention, next_step
from tstick.store import Store

REQUIRED_HZ = 200

_NEAR_ENOUGH_HZ = 190
_SAFE_MODES = {
    "settings": "its settings are corrupt. Set them again with `tstick config`",
    "board profile": "its board profile is missing or corrupt. Run `tstick flash`",
    "crash loop": "its firmware keeps crashing. Run `tstick flash`",
}


@dataclass(frozen=True)
class CheckResult:
    """`problems` make it a no-go and `warnings` do not. Both are sentences."""

    name: str
    simulated: bool
    problems: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    steps: tuple[Outcome, ...] = ()
    confirmed: tuple[str, ...] = ()
    """The IDs of suspected failures that now count."""
    dismissed: tuple[str, ...] = ()
    entered: tuple[str, ...] = ()
    """The components for which a new failure was entered."""
    battery_percent: int | None = None
    battery_left_hours: float | None = None
    loop_hz: float | None = None
    calibration: Calibration = field(default_factory=Calibration)

    @property
    def go(self) -> bool:
        return not self.problems


def check(
    client: Client,
    store: Store,
    player: Player,
    performance_hours: float | None,
    patience_s: float,
    calibrating: bool = True,
) -> CheckResult:
    """Check the stick. Nothing is confirmed or entered without the player's word.

    With no `performance_hours`, the battery must last the show that the report assumes.
    """
    hello = sync(client, store).hello
    simulated = is_simulated(hello.chip_id)
    if trouble := hello.extras.get("safe_mode"):
        problem = f"It is in safe mode: {_SAFE_MODES.get(trouble, trouble)}."
        return CheckResult(hello.name, simulated, (problem,))

    def its_own(fleet: History) -> Instrument:
        return next(stick for stick in fleet.instruments if stick.key == hello.chip_id)

    def history() -> Instrument:
        return its_own(history_of(store.evidence()))

    trial = Guide(client, player, patience_s).run()
    log_warnings = sync(client, store).warnings
    with store.transaction():
        reviews = reviews_for(history(), trial)
        store.add_entries(reviews)
        entered = new_failures(history(), trial, datetime.now(UTC))
        store.add_entries(entered)
    fleet = history_of(store.evidence())
    stick = its_own(fleet)
    show_hours = measure_performances(fleet, performance_hours).hours
    left_hours = battery_left_hours(trial.last, stick)
    problems = [*_problems(trial), *_battery_problems(trial.last, left_hours, show_hours)]
    warnings = [*log_warnings, *_warnings(trial, stick)]
    logs = (log for log in store.evidence().logs if log.source.log_id == hello.log_id)
    events = (event for log in logs for event in log.events)
    problems += call_problems(trial.last.failed_calls)
    warnings += call_warnings(trial.last.failed_calls, events, hello.run)
    if not read_settings(client)["osc_targets"]:
        warnings.append("It has no OSC target, so it will make no sound. See `tstick config`.")
    return CheckResult(
        hello.name,
        simulated,
        tuple(problems),
        tuple(warnings),
        trial.outcomes,
        tuple(review.target_id for review in reviews if review.verdict == "confirm"),
        tuple(review.target_id for review in reviews if review.verdict == "dismiss"),
        tuple(failure.component for failure in entered),
        trial.last.battery_percent,
        left_hours,
        trial.loop_hz,
        calibrate(client, trial) if calibrating else Calibration(),
    )


def battery_left_hours(live: Live, stick: Instrument) -> float | None:
    """The gauge's estimate. It has none on USB power; then the drain of recent runs serves."""
    if live.battery_left_s:
        return live.battery_left_s / 3600
    full_hours = runtime_hours(stick, stick.parts["battery"].fitted_at_hours)
    if live.battery_percent is None or full_hours is None:
        return None
    return full_hours * live.battery_percent / 100


def _problems(trial: Trial) -> list[str]:
    found = [(one.name, one.channels) for one in trial.faults if one.name not in WARNINGS]
    found += [(one.symptom, one.channels) for one in trial.outcomes if one.result == "failed"]
    problems = [f"{describe(*symptom).capitalize()}." for symptom in dict.fromkeys(found)]
    if missed := [one.step for one in trial.outcomes if one.result == "not_done"]:
        problems.append(f"Not checked: {', '.join(missed)}. Run the check again.")
    return problems


def _battery_problems(live: Live, left_hours: float | None, needed_hours: float) -> list[str]:
    if not charge_falls_short(live.battery_percent, left_hours, needed_hours):
        return []
    if left_hours is None:
        return [f"The battery is at {live.battery_percent} %. Charge it."]
    return [f"The battery will not last a performance of {needed_hours:.3g} h. Charge it."]


def _warnings(trial: Trial, stick: Instrument) -> list[str]:
    found = [f"{describe(one.name).capitalize()}." for one in trial.faults if one.name in WARNINGS]
    if trial.loop_hz < _NEAR_ENOUGH_HZ:
        found.append(f"The loop is slower than the {REQUIRED_HZ} Hz that the makers require.")
    for failure in filter(needs_attention, stick.failures):
        found.append(f"Open failure {failure.id}, {headline(failure)}. {next_step(failure)}")
    return found
