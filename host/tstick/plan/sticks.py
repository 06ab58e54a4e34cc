"""The sticks of a season as arrays: their parts' ages, life models and repairs, in every run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from tstick.domain.history import Instrument
from tstick.estimate.rates import FleetRates
from tstick.estimate.rates.own import own_factors
from tstick.survival.uncertainty import Floats

Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Fleet:
    """The first `runs` rows use the report's rates, and as many more use drawn ones.

    A part's luck depends only on its row, stick, component and life. So two scenarios meet the
    same luck, and a small gain shows through the noise.
    """

    components: tuple[str, ...]
    runs: int
    seed: int
    generation: Indices
    """Of each stick, as an index into the second axis of the next four."""
    shape: Floats
    scale_hours: Floats
    repair_hours: Floats
    repair_cost: Floats
    """Each by row, generation and component."""
    age_hours: Floats
    """By stick and component."""
    first_luck: Floats
    """By row, stick and component: the hazard that the part now fitted will survive."""
    pace: Floats | None = None
    """By the same three: the stick's hazard over its generation's. `first_luck` allows for it."""

    @property
    def rows(self) -> int:
        return 2 * self.runs

    def with_rate_halved(self, component: str) -> "Fleet":
        halved = np.array(self.components) == component
        return replace(self, scale_hours=self.scale_hours * 2 ** (halved / self.shape))

    def remaining_hours(self, sticks: int) -> Floats:
        """The use that each part of the first `sticks` sticks has left in it, given its age."""
        kinds, ages = self.generation[:sticks], self.age_hours[:sticks]
        left = self.scale_hours[:, kinds] * self.first_luck[:, :sticks]
        for part in range(len(self.components)):
            rows = np.flatnonzero((self.shape[:, :, part] != 1).any(axis=1))
            shape, scale = self.shape[rows, :, part], self.scale_hours[rows, :, part]
            shape, scale = shape[:, kinds], scale[:, kinds]
            with np.errstate(divide="ignore", over="ignore"):
                spent = shape * np.log(ages[:, part] / scale)
                hazard = np.logaddexp(spent, np.log(self.first_luck[rows, :sticks, part]))
                left[rows, :, part] = (scale * np.exp(hazard / shape) - ages[:, part]).clip(0)
        return left

    def new_life_hours(self, row: Indices, stick: Indices, part: Indices, life: Indices) -> Floats:
        """The lives of new parts. `life` counts those fitted in the same place before."""
        key = ((row * 256 + stick) * 16 + part) * 65536 + life
        luck = -np.log(_uniform(key.astype(np.uint64), self.seed))
        if self.pace is not None:
            luck /= self.pace[row, stick, part]
        place = row, self.generation[stick], part
        with np.errstate(over="ignore"):
            return np.asarray(self.scale_hours[place] * luck ** (1 / self.shape[place]))


def places(rates: FleetRates, known: Sequence[Instrument], sticks: int) -> list[tuple[str, str]]:
    """Each stick's generation and name. Those beyond the `known` are new, of the most used kind."""
    usual = max(rates.generations, key=lambda name: rates.generations[name].share)
    new = [(usual, f"\0new {number}") for number in range(len(known), sticks)]
    return [(one.generation, one.name) for one in known[:sticks]] + new


def assemble(
    rates: FleetRates, known: Sequence[Instrument], sticks: int, runs: int, seed: int
) -> Fleet:
    """Each stick has its own rates. A new one has a level drawn afresh, and parts of usual ages."""
    generations = list(rates.generations)
    placed = places(rates, known, sticks)
    of_stick = [generation for generation, _ in placed]
    components = tuple(
        dict.fromkeys(name for kind in of_stick for name in rates.generations[kind].components)
    )

    def table(field: str, absent: float) -> Floats:
        values = np.full((2 * runs, len(generations), len(components)), absent)
        for kind, generation in enumerate(rates.generations.values()):
            for part, name in enumerate(components):
                if name in generation.components:
                    sampled = getattr(generation.components[name], field)
                    values[:runs, kind, part] = sampled.value
                    values[runs:, kind, part] = np.resize(sampled.draws, runs)
        return values

    ages = np.zeros((sticks, len(components)))
    pace = np.ones((2 * runs, sticks, len(components)))
    for stick, (generation, label) in enumerate(placed):
        kind = rates.generations[generation]
        # Golden-ratio steps spread any number of sticks evenly, starting at the median.
        spread = (0.5 + 0.618034 * (stick - len(known))) % 1
        for name, factor in own_factors(rates, generation, label).items():
            part, usual_ages = components.index(name), kind.components[name].ages_hours or (0.0,)
            pace[:runs, stick, part] = factor.value
            pace[runs:, stick, part] = np.resize(factor.draws, runs)
            age_hours = kind.watched[label].age_hours(name) if stick < len(known) else None
            usual = usual_ages[round(spread * (len(usual_ages) - 1))]
            ages[stick, part] = usual if age_hours is None else age_hours
    return Fleet(
        components=components,
        runs=runs,
        seed=seed,
        generation=np.array([generations.index(name) for name in of_stick]),
        shape=table("shape", 1.0),
        scale_hours=table("scale_hours", np.inf),
        repair_hours=table("repair_hours", 0.0),
        repair_cost=table("repair_cost", 0.0),
        age_hours=ages,
        first_luck=_stratified_luck(runs, sticks, len(components), seed) / pace,
        pace=pace,
    )


def _stratified_luck(runs: int, sticks: int, components: int, seed: int) -> Floats:
    """A Latin hypercube, so even a rare failure comes up very nearly as often as it should."""
    random = np.random.default_rng(seed)
    strata = np.broadcast_to(np.arange(runs), (2, sticks, components, runs))
    shares = (random.permuted(strata, axis=-1) + random.uniform(1e-9, 1, strata.shape)) / runs
    return np.ascontiguousarray(-np.log(shares).transpose(0, 3, 1, 2)).reshape(2 * runs, sticks, -1)


def _uniform(keys: NDArray[np.uint64], seed: int) -> Floats:
    """SplitMix64's output for each key, as a number strictly between 0 and 1."""
    offset = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    bits = keys * np.uint64(0x9E3779B97F4A7C15) + offset
    bits = (bits ^ (bits >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> 27)) * np.uint64(0x94D049BB133111EB)
    return np.asarray((((bits ^ (bits >> 31)) >> 12) + 0.5) / 2.0**52)
