"""Scenario files: which stick, how each run goes, and what goes wrong in it."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator, model_validator

from tstick.errors import TStickError
from tstick.files.boards import Board, load_board
from tstick.files.documents import read_toml
from tstick.virtual.board.calls import CALLS
from tstick.virtual.board.player import ACTIVITIES, GESTURES
from tstick_firmware.shared import records, settings

ENDINGS = (
    "sleep",
    "switch_off",
    "power_loss",
    "flat_battery",
    "crash",
    "watchdog",
    "brown_out",
    "reset",
)
FAULTS = (
    *records.FAULTS,
    "magnetometer_reset",
    "gauge_reset",
    "bus_stuck",
    "wires_swapped",
    "adc_uncalibrated",
    "call_fails",
    "touch_power_unwired",
    "shake_dropouts",
    "wifi_absent",
    "laptop_absent",
    "crash",
    "hang",
)
MAX_HOURS = 5000

_CHANNEL_FAULTS = ("touch_stuck", "touch_dead")


def _one_of(what: str, known: Iterable[str]) -> AfterValidator:
    def check(text: str) -> str:
        word = "_".join(text.lower().replace("-", " ").split())
        if word in known:
            return word
        near = get_close_matches(word, known, n=1)
        cure = f"Did you mean {near[0]}?" if near else f"Use one of {', '.join(known)}."
        raise ValueError(f"{text!r} is not {what}. {cure}")

    return AfterValidator(check)


Activity = Annotated[str, _one_of("an activity", ACTIVITIES)]
Seconds = Annotated[float, Field(gt=0, le=MAX_HOURS * 3600)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _is_no_boolean(cls, value: object) -> object:
        if isinstance(value, bool):  # pydantic would read `true` as the number 1
            raise ValueError("this cannot be true or false. Give a number or a word")
        return value


class _Timed(_Table):
    kind: str
    at_minute: float = Field(default=0, ge=0, le=MAX_HOURS * 60)
    at_second: float = Field(default=0, ge=0, le=MAX_HOURS * 3600)
    seconds: Seconds | None = None


class Fault(_Timed):
    """Without `seconds` it lasts into later runs, until one lists it as `repaired`."""

    kind: Annotated[str, _one_of("a kind of fault", FAULTS)]
    unit: int = Field(default=0, ge=0)
    channels: list[Annotated[int, Field(ge=0)]] = Field(default_factory=list)
    call: Annotated[str, _one_of("a call", tuple(CALLS))] | None = None
    pin: int | None = Field(default=None, ge=0, le=48)

    @model_validator(mode="after")
    def _names_its_call(self) -> Self:
        if self.kind == "call_fails" and not self.call:
            raise ValueError('call_fails needs the call, such as call = "wifi_active"')
        if self.kind != "call_fails" and (self.call or self.pin is not None):
            raise ValueError("only call_fails takes a call and a pin")
        if self.pin is not None and not str(self.call).startswith(("adc", "i2c", "pin")):
            raise ValueError(f"the call {self.call} has no pin. Remove it")
        return self

    def on(self, board: Board) -> Self:
        """Check the fault against a board, and give a channel fault its usual channel."""
        touch = board.touch
        if self.kind.startswith("gauge") and board.battery.chip == "adc":
            raise ValueError(f"{board.name} has no fuel gauge, so no {self.kind}. Remove it")
        chained = self.kind.startswith("capsense") or self.kind == "shake_dropouts"
        last_unit = len(touch.addresses) - 1 if chained else 0
        if self.unit > last_unit:
            raise ValueError(f"on {board.name}, the unit of {self.kind} is at most {last_unit}")
        if self.kind not in _CHANNEL_FAULTS:
            if self.channels:
                raise ValueError(f"only {' and '.join(_CHANNEL_FAULTS)} take channels")
            return self
        if max(self.channels, default=0) >= touch.channels:
            raise ValueError(f"{board.name} has channels 0 to {touch.channels - 1}. Use those")
        usual = touch.channels * (1 + _CHANNEL_FAULTS.index(self.kind)) // 3
        return self.model_copy(update={"channels": self.channels or [usual]})


class Gesture(_Timed):
    """Something done with the hands, on top of the activity."""

    kind: Annotated[str, _one_of("a gesture", tuple(GESTURES))]
    amount: float | None = Field(default=None, ge=-3600, le=3600)
    axis: Annotated[str, _one_of("an axis", ("x", "y", "z"))] | None = None

    @model_validator(mode="after")
    def _amount_fits(self) -> Self:
        lowest = {"brush": -1, "touch": 0, "squeeze": 0}.get(self.kind)
        if lowest is not None and self.amount is not None and not lowest <= self.amount <= 1:
            raise ValueError(f"the amount of a {self.kind} is from {lowest} to 1")
        return self


class _Boot(_Table):
    faults: list[Fault] = Field(default_factory=list)
    gestures: list[Gesture] = Field(default_factory=list)
    repeat_seconds: float | None = Field(default=None, ge=0.1, le=MAX_HOURS * 3600)
    repaired: list[Annotated[str, _one_of("a kind of fault", (*FAULTS, "battery"))]] = Field(
        default_factory=list
    )
    battery_percent: float | None = Field(default=None, ge=0, le=100)


class Run(_Boot):
    """From power-on to an ending."""

    minutes: float = Field(gt=0, le=MAX_HOURS * 60)
    activity: Activity = "play"
    ends: Annotated[str, _one_of("an ending", ENDINGS)] = "sleep"
    tick_wrap_at_minute: float | None = Field(default=None, gt=0, le=17_000)

    @model_validator(mode="after")
    def _cues_fall_inside(self) -> Self:
        for cue in (*self.faults, *self.gestures):
            minute = cue.at_minute + cue.at_second / 60
            if minute > self.minutes:
                raise ValueError(
                    f"{cue.kind} starts at minute {minute:g}, but the run lasts {self.minutes:g}. "
                    "Move it earlier, or lengthen the run"
                )
        return self


class LastBoot(_Boot):
    """The boot that is served. Its times count from when the port is ready."""

    activity: Activity | None = None


class Battery(_Table):
    """The cell at the start. Unless given, its health and cycles carry over in the flash file."""

    health: float | None = Field(default=None, ge=0.1, le=1.2)
    cycles: float | None = Field(default=None, ge=0, le=650)
    fade_per_cycle: float | None = Field(default=None, ge=0, le=0.5)
    no_cell_volts: float | None = Field(default=None, ge=3, le=4.4)
    gauge_error: float | None = Field(default=None, ge=0, le=1)


class Scenario(_Table):
    """docs/virtual-stick.md explains every key."""

    board: str = "5gw-trill"
    name: str | None = None
    seed: int = Field(default=0, ge=0, lt=2**63)
    stride_seconds: float = Field(default=5, ge=0.005, le=60)
    trill_firmware: Literal[2, 3] | None = None
    gauge: Annotated[str, _one_of("a gauge", ("max17262", "max17055"))] | None = None
    settings: dict[str, Any] = Field(default_factory=dict)
    battery: Battery = Battery()
    run: list[Run] = Field(default_factory=list)
    serve: LastBoot = LastBoot()

    @field_validator("run", mode="before")
    @classmethod
    def _is_a_list_of_runs(cls, runs: object) -> object:
        if isinstance(runs, dict):
            raise ValueError("start each run with [[run]], in double brackets")
        return runs

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str | None) -> str | None:
        if name is not None:
            settings.check("name", name)
        return name

    @field_validator("settings")
    @classmethod
    def _check_settings(cls, values: dict[str, Any]) -> dict[str, Any]:
        for key, value in values.items():
            near = get_close_matches(key, settings.DEFAULTS, n=1)
            if near and key not in settings.DEFAULTS:
                raise ValueError(f"{key!r} is not a setting. Did you mean {near[0]}?")
            settings.check(key, value)
        return values

    @model_validator(mode="after")
    def _is_not_endless(self) -> Self:
        if sum(run.minutes for run in self.run) > MAX_HOURS * 60:
            raise ValueError(f"the runs add up to over {MAX_HOURS:,} hours. Split the scenario")
        return self

    def on(self, board: Board) -> Self:
        """Check every fault against the board. The ValueError names the place."""
        runs = [_fitted(run, f"run {number}", board) for number, run in enumerate(self.run, 1)]
        return self.model_copy(update={"run": runs, "serve": _fitted(self.serve, "serve", board)})


def read_scenario(path: Path) -> Scenario:
    """Read and check a scenario. The path of a board profile is relative to the file."""
    scenario = read_toml(path, Scenario)
    if scenario.board.lower().endswith(".toml"):
        profile = path.parent / Path(scenario.board).expanduser()
        scenario = scenario.model_copy(update={"board": str(profile)})
    try:
        board = load_board(scenario.board)
    except TStickError as error:
        raise TStickError(f"{path}, board: {error}") from error
    try:
        return scenario.on(board)
    except ValueError as error:
        raise TStickError(f"{path}, {error}.") from error


def _fitted(boot: _Boot, place: str, board: Board) -> _Boot:
    try:
        return boot.model_copy(update={"faults": [fault.on(board) for fault in boot.faults]})
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from error
