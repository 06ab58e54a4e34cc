"""What a model file may hold. Any number may be written as an expression in quotes."""

import math
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, model_validator

MAX_BLOCKS = 500


def _expression(value: object) -> float | str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError("give a number, or an expression in quotes")
    if abs(value) > 1e300 or math.isnan(value):
        raise ValueError("give a finite number")
    return float(value)


def _mean_alone(value: object) -> object:
    return value if isinstance(value, dict) else {"mean": _expression(value)}


def _rate_alone(value: object) -> object:
    return value if isinstance(value, dict) else {"rate": _expression(value)}


def _state_set(value: object) -> list[str] | str:
    if isinstance(value, list) and all(isinstance(one, str | int) for one in value):
        return [str(one) for one in value]
    if isinstance(value, str):
        return value
    raise ValueError("give a list of states, or a condition in quotes")


Number = Annotated[float | str, PlainValidator(_expression)]
StateSet = Annotated[list[str] | str, PlainValidator(_state_set)]
Names = Annotated[list[str], Field(min_length=1)]
Times = Annotated[list[Number], Field(max_length=200)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    def one_of(self, *keys: str) -> str:
        """The one of `keys` that is given."""
        given = [key for key in keys if key in self.model_fields_set]
        if len(given) != 1:
            raise ValueError(f"give exactly one of {', '.join(keys)}")
        return given[0]

    def only(self, keys: set[str], beside: str) -> None:
        if extra := sorted(self.model_fields_set - keys):
            raise ValueError(f"{extra[0]} has no meaning beside {beside}. Change one of them")


class DurationTable(_Table):
    distribution: Literal["exponential", "fixed", "weibull", "gamma", "lognormal", "observed"] = (
        "exponential"
    )
    mean: Number | None = None
    shape: Number | None = None
    scale: Number | None = None
    mu: Number | None = None
    sigma: Number | None = None
    values: list[Number] = Field([], min_length=1, max_length=200)

    @model_validator(mode="after")
    def _complete(self) -> "DurationTable":
        keys_of: dict[str, list[tuple[str, ...]]] = {
            "weibull": [("shape",), ("scale", "mean")],
            "gamma": [("shape",), ("scale", "mean")],
            "lognormal": [("sigma",), ("mu", "mean")],
            "observed": [("values",)],
        }
        choices = keys_of.get(self.distribution, [("mean",)])
        allowed = {"distribution"}.union(*choices)
        self.only(allowed, f'distribution = "{self.distribution}"')
        for keys in choices:
            self.one_of(*keys)
        return self


DurationOrMean = Annotated[DurationTable, BeforeValidator(_mean_alone)]
GROUP_KEYS = ("series", "parallel", "of", "paths", "cuts")


class GroupTable(_Table):
    series: Names = []
    parallel: Names = []
    of: Names = []
    needed: Number = 1.0
    paths: list[Names] = Field([], min_length=1)
    cuts: list[Names] = Field([], min_length=1)

    @property
    def kind(self) -> str:
        return self.one_of(*GROUP_KEYS)

    @model_validator(mode="after")
    def _one_kind(self) -> "GroupTable":
        kind = self.kind
        if kind in GROUP_KEYS:
            self.only({kind, "left_out", *(["needed"] if kind == "of" else [])}, kind)
        if kind == "of" and "needed" not in self.model_fields_set:
            raise ValueError("say how many of them are needed, such as needed = 2")
        return self


class BlockTable(GroupTable):
    """Either a group of other blocks, or identical units with a life."""

    rate: Number | None = None
    life: DurationOrMean | None = None
    reliability: Number | None = None
    units: Number = 1.0
    standby: Literal["hot", "cold"] = "hot"
    repair: DurationOrMean | None = None
    delay: DurationOrMean | None = None
    test_interval: Number = 0.0
    replace_at: Number | None = None
    replace_time: Number = 0.0
    left_out: bool = False

    @property
    def kind(self) -> str:
        return self.one_of("rate", "life", "reliability", *GROUP_KEYS)

    @model_validator(mode="after")
    def _keys_have_an_effect(self) -> "BlockTable":
        needs = {"delay": "repair", "test_interval": "repair", "replace_time": "replace_at"}
        for key, other in needs.items():
            if key in self.model_fields_set and other not in self.model_fields_set:
                raise ValueError(f"{key} has no meaning without {other}. Add that, or remove it")
        return self


class WhatIfTable(_Table):
    added_units: int = Field(default=1, ge=0, le=10)
    rate_cut_percent: float = Field(default=50, ge=0, lt=100)


class SimulationTable(_Table):
    duration: Number
    runs: int = Field(5000, ge=2, le=10_000_000)
    seed: int = Field(1, ge=0)


class VariableTable(_Table):
    """A whole number that is part of the state."""

    min: Number = 0.0
    max: Number
    start: Number


class TransitionTable(_Table):
    source: str | None = Field(None, alias="from")
    to: str | None = None
    change: dict[str, Number] = {}
    when: str | None = None
    rate: Number | None = None
    time: DurationOrMean | None = None

    @model_validator(mode="after")
    def _one_pace(self) -> "TransitionTable":
        self.one_of("rate", "time")
        return self


class ReachTable(_Table):
    states: StateSet
    chance: Number | None = None


class RewardTable(_Table):
    """A rate for each state, or a measure of a submodel whose parameters the state sets."""

    rate: Number | None = None
    submodel: str | None = None
    measure: str = ""
    set: dict[str, Number] = {}

    @model_validator(mode="after")
    def _one_source(self) -> "RewardTable":
        if self.one_of("rate", "submodel") == "rate":
            self.only({"rate"}, "rate")
        return self


class ChainTable(_Table):
    states: Names = []
    start: str | None = None
    variables: dict[str, VariableTable] = Field({}, min_length=1, max_length=30)
    transitions: list[TransitionTable]
    up: StateSet | None = None
    steady_state: bool = True
    reach: dict[str, ReachTable] = Field({}, max_length=20)
    rewards: dict[str, Annotated[RewardTable, BeforeValidator(_rate_alone)]] = Field(
        {}, max_length=20
    )

    @model_validator(mode="after")
    def _one_kind_of_state(self) -> "ChainTable":
        if self.one_of("states", "variables") == "variables" and self.start is not None:
            raise ValueError("each variable has its own start. Remove this one")
        return self


class SubmodelTable(ChainTable):
    times: Times = []


class SweepTable(_Table):
    parameter: str
    values: list[Number] = Field(min_length=1, max_length=200)
    measures: Names
    set: dict[str, Number] = {}


class SolveTable(_Table):
    parameter: str
    between: tuple[Number, Number]
    measure: str
    equals: Number | None = None
    set: dict[str, Number] = {}


class ModelFile(_Table):
    title: str = ""
    description: str = ""
    time_unit: str = "hours"
    times: Times = []
    parameters: dict[str, Number] = {}
    blocks: dict[str, BlockTable] = Field({}, min_length=1)
    system: GroupTable | None = None
    what_if: WhatIfTable = WhatIfTable()
    simulation: SimulationTable | None = None
    chain: ChainTable | None = None
    submodels: dict[str, SubmodelTable] = {}
    sweep: list[SweepTable] = Field([], max_length=20)
    solve: list[SolveTable] = Field([], max_length=20)

    @model_validator(mode="before")
    @classmethod
    def _within_size(cls, document: Any) -> Any:
        blocks = document.get("blocks") if isinstance(document, dict) else None
        if isinstance(blocks, dict) and len(blocks) > MAX_BLOCKS:
            raise ValueError(
                f"the model has {len(blocks):,} blocks, and the limit is {MAX_BLOCKS}. Give "
                "identical parts as one block with `units`"
            )
        return document

    @model_validator(mode="after")
    def _one_kind_of_model(self) -> "ModelFile":
        kind = self.one_of("blocks", "chain")
        foreign = {"submodels"} if kind == "blocks" else {"system", "what_if", "simulation"}
        self.only(set(type(self).model_fields) - foreign, kind)
        return self
