"""What a plan finds. Shares and chances are fractions.

An estimate's value is the mean of seasons simulated at the report's rates. Its interval holds 90 %
of seasons simulated at rates drawn from their uncertainty, so it covers luck as well as ignorance.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from tstick.domain.numbers import percent
from tstick.domain.plain import plain
from tstick.plan.season import Season
from tstick.survival.uncertainty import Estimate

Role = Literal["play", "hot spare", "cold spare", "leave"]


@dataclass(frozen=True)
class Pick:
    """One of the store's sticks, and its place in the season. Its faults are taken as repaired."""

    name: str
    role: Role
    rate_per_hour: Estimate
    show_chance: Estimate
    faulty: bool


@dataclass(frozen=True)
class Outcome:
    """How a season goes."""

    interrupted: Estimate
    """The share of performances in which too few sticks lasted to the end."""
    missed: Estimate
    """The share of performances for which too few sticks were ready."""
    availability: Estimate
    """The share of calendar time that a stick is operating or on standby."""
    time: Mapping[str, Estimate]
    """Shares of that time: operating, standby, preventive, corrective and delay."""
    repairs: Estimate
    causes: Mapping[str, Estimate]
    """Repairs by component."""
    replacements: Estimate
    """Parts replaced before they failed."""
    artist_hours: Estimate
    technician_hours: Estimate
    cost: Estimate
    pir: float
    """Failures in performance, for each performance that one stick played."""
    standard_errors: Mapping[str, float]
    """The simulation's own error in `pir` and in the value of each single estimate above."""


@dataclass(frozen=True)
class Spares:
    """The parts to keep in stock, each reordered when it is used."""

    target: float
    stock: Mapping[str, int]
    availability: Estimate
    """With that stock."""
    reachable: bool
    """False if other delays keep availability under the target, whatever is stocked."""
    ceiling: float
    """The availability if no repair ever waits for a part."""
    season_supply: Mapping[str, int]
    """For a tour: the count of each part that lasts the season with the target's chance."""
    cautious_season_supply: Mapping[str, int]
    """The same at drawn rates, so allowing for what the data leave unknown."""

    @property
    def advice(self) -> str:
        target, reached = f"{100 * self.target:g} %", percent(self.availability.value, 3)
        parts = ", ".join(f"{name} ({count})" for name, count in self.stock.items())
        if not self.reachable:
            stock = f"With {parts or 'no parts'} in stock"
            return (
                f"No stock of parts brings availability to {target}: other delays hold it to "
                f"{percent(self.ceiling, 3)}. {stock}, it is {reached}."
            )
        if not parts:
            return f"At these rates, {target} availability needs no spare parts."
        return f"For {target} availability, stock {parts}. That gives {reached}."


@dataclass(frozen=True)
class WhatIf:
    """One change to the season."""

    name: str
    description: str
    disrupted: Estimate
    """The share of performances interrupted or missed."""
    gain: float
    """How much lower that share is than without the change."""
    gain_error: float
    """The simulation's standard error in `gain`."""
    cautious_gain: float
    """The mean gain at drawn rates, so allowing for what the data leave unknown."""
    availability: Estimate
    cost: Estimate

    @property
    def helps(self) -> bool:
        """The gain stands clear of the simulation's own error."""
        return self.gain > 2 * self.gain_error


@dataclass(frozen=True)
class Plan:
    """Everything that `tstick plan` says."""

    season: Season
    runs: int
    seed: int
    is_prediction: bool
    simulated_data: bool
    show_success: Estimate
    """The chance that enough of the sticks, all being played, last one performance."""
    disrupted: Estimate
    """The share of performances interrupted or missed."""
    outcome: Outcome
    spares: Spares
    what_ifs: tuple[WhatIf, ...]
    """Largest gain first, then those whose gain does not show, by their cautious gain."""
    assumptions: tuple[str, ...]
    lineup: tuple[Pick, ...] = ()
    """Which sticks to take: those named, or else the working ones with the lowest rates."""
    sticks_differ: bool = False
    too_few_data: bool = False
    """The field data bound the rates and no more, so the values may flatter."""
    misfits: tuple[str, ...] = ()
    currency: str = ""

    @property
    def lineup_advice(self) -> str:
        """Empty where there is no choice to make."""
        taken = [
            one.name + f" ({one.role})" * (one.role != "play")
            for one in self.lineup
            if one.role != "leave"
        ]
        if len(taken) == len(self.lineup) or self.season.sticks:
            return ""
        why = (
            "The sticks differ, and these have the lowest rates"
            if self.sticks_differ
            else "These have the lowest rates, though the differences may be luck"
        )
        faulty = any(one.faulty for one in self.lineup)
        return f"Take {', '.join(taken)}. {why}.{' Faulty sticks come last.' * faulty}"

    def document(self) -> dict[str, Any]:
        """What `--json` prints. The outcome's figures stand at the top level."""
        document: dict[str, Any] = plain(self)
        document["season"]["performances"] = self.season.performances
        document.update(document.pop("outcome"))
        return document
