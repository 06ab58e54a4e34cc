"""The sticks of a season as arrays: their parts' ages, life models and repairs, in every run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from tstick.domain.history import History, Instrument
from tstick.estimate.rates import FleetRates
from tstick.plan.season import Season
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
        for part in np.flatnonzero((self.shape != 1).any(axis=(0, 1))):
            shape, scale = self.shape[:, kinds, part], self.scale_hours[:, kinds, part]
            with np.errstate(divide="ignore", over="ignore"):
                spent = shape * np.log(ages[:, part] / scale)
                hazard = np.logaddexp(spent, np.log(self.first_luck[:, :sticks, part]))
                left[:, :, part] = (scale * np.exp(hazard / shape) - ages[:, part]).clip(0)
        return left

    def new_life_hours(self, row: Indices, stick: Indices, part: Indices, life: Indices) -> Floats:
        """The lives of new parts. `life` counts those fitted in the same place before."""
        key = ((row * 256 + stick) * 16 + part) * 65536 + life
        luck = -np.log(_uniform(key.astype(np.uint64), self.seed))
        place = row, self.generation[stick], part
        with np.errstate(over="ignore"):
            return np.asarray(self.scale_hours[place] * luck ** (1 / self.shape[place]))


def taking_part(history: History, season: Season) -> list[Instrument]:
    """The store's sticks that the season uses, in order. It may need more than there are."""
    if season.sticks:
        by_name = {one.name: one for one in history.instruments}
        return [by_name[name] for name in season.sticks]
    in_service = [one for one in history.instruments if not one.retired]
    return sorted(in_service, key=lambda one: -one.use_hours)[: season.owned]


def assemble(
    rates: FleetRates, known: Sequence[Instrument], sticks: int, runs: int, seed: int
) -> Fleet:
    """Sticks beyond the `known` ones are of the most used generation, at its parts' usual ages."""
    generations = list(rates.generations)
    usual = max(generations, key=lambda name: rates.generations[name].share)
    of_stick = [one.generation for one in known] + [usual] * (sticks - len(known))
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
    for part, name in enumerate(components):
        for stick, one in enumerate(known):
            ages[stick, part] = one.parts[name].age_hours if name in one.parts else 0.0
        model = rates.generations[usual].components.get(name)
        if model and model.ages_hours:
            # Golden-ratio steps spread any number of sticks evenly, starting at the median.
            spread = (0.5 + 0.618034 * np.arange(sticks - len(known))) % 1
            ages[len(known) :, part] = np.quantile(model.ages_hours, spread, method="nearest")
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
        first_luck=_stratified_luck(runs, sticks, len(components), seed),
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
