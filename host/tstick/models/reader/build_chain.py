"""From a model file's tables to a chain, whose states are listed or are the values of variables."""

import math
from collections import ChainMap, Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from tstick.errors import TStickError
from tstick.models.distributions import Duration, Floats, has_constant_rate
from tstick.models.markov.chain import Chain, States, Timed
from tstick.models.reader.expressions import Expression, evaluate, unknown
from tstick.models.reader.schema import ChainTable, TransitionTable
from tstick.models.reader.values import LARGEST, SMALLEST, Names, at, duration, number, whole

MAX_STATES = 50_000
MAX_TRANSITIONS = 1_000_000
MAX_TIMED_TRANSITIONS = 2_000
_MAX_VALUE = 10**9

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Space:
    """The states, and the value that each name has in each of them."""

    names: tuple[str, ...]
    values: Mapping[str, Any]
    parameters: Names

    def evaluate(self, expression: Expression) -> Floats:
        """An expression's value in every state."""
        scope = ChainMap[str, Any](self.values, self.parameters)  # type: ignore[arg-type]
        return np.broadcast_to(np.asarray(evaluate(expression, scope), float), len(self.names))

    def finite(self, expression: Expression) -> Floats:
        values = self.evaluate(expression)
        if not (sound := np.isfinite(values)).all():
            raise TStickError(
                f"{expression!r} is not a finite number in state {self.names[sound.argmin()]!r}. "
                "Check for a division by zero."
            )
        return values

    def select(self, states: list[str] | str) -> States:
        """The states that are listed, or that meet a condition."""
        if isinstance(states, str) and states not in self.names:
            return np.asarray(self.finite(states) != 0)
        listed = [states] if isinstance(states, str) else states
        if missing := sorted(set(listed) - set(self.names)):
            raise unknown(missing[0], "a state", list(self.names))
        return np.isin(self.names, listed)


class _Indicators(Mapping[str, Floats]):
    """A listed state's name is 1 in that state and 0 in the others."""

    def __init__(self, index: Mapping[str, int]) -> None:
        self._index = index

    def __getitem__(self, name: str) -> Floats:
        return np.eye(1, len(self._index), self._index[name]).ravel()

    def __iter__(self) -> Iterator[str]:
        return iter(self._index)

    def __len__(self) -> int:
        return len(self._index)


class _Transitions:
    """Collects transitions. Several between the same two states add up."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self._names, self._count = names, 0
        self._rates: list[tuple[Any, Any, Any]] = [(np.zeros(0, int), np.zeros(0, int), [])]
        self._timed: dict[int, Timed] = {}

    def add(self, sources: Indices, targets: Indices, pace: Floats | Duration) -> None:
        self._count += len(sources)
        if self._count > MAX_TRANSITIONS:
            raise TStickError(f"a chain may have {MAX_TRANSITIONS:,} transitions. Merge states.")
        if isinstance(pace, np.ndarray):
            self._rates.append((sources, targets, pace))
        elif pace.mean == 0:
            raise TStickError("a transition cannot take no time. Merge its two states.")
        elif has_constant_rate(pace):
            self._rates.append((sources, targets, np.full(len(sources), 1 / pace.mean)))
        else:
            for source, target in zip(sources.tolist(), targets.tolist(), strict=True):
                self._add_timed(source, Timed(target, pace))

    def chain(self, start: int) -> Chain:
        size = len(self._names)
        sources, targets, values = map(np.concatenate, zip(*self._rates, strict=True))
        rates = sparse.csr_array((values, (sources, targets)), shape=(size, size))
        rates.eliminate_zeros()
        return Chain(self._names, rates, np.eye(1, size, start)[0], self._timed)

    def _add_timed(self, source: int, timed: Timed) -> None:
        if source in self._timed:
            raise TStickError(
                f"state {self._names[source]!r} already has a transition with a `time`, and it "
                "may have one. Give this one a rate."
            )
        if len(self._timed) == MAX_TIMED_TRANSITIONS:
            raise TStickError(f"a chain may have {MAX_TIMED_TRANSITIONS:,} timed transitions.")
        self._timed[source] = timed


def build_chain(table: ChainTable, parameters: Names) -> tuple[Chain, Space]:
    for name in table.states or table.variables:
        if name in parameters:
            raise TStickError(f"{name!r} is also the name of a parameter. Rename one of them.")
    return _listed(table, parameters) if table.states else _generated(table, parameters)


def _check_size(states: int) -> None:
    if states > MAX_STATES:
        raise TStickError(
            f"the chain has {states:,} states, and the limit is {MAX_STATES:,}. Merge states that "
            "behave alike, or narrow a variable's range."
        )


def _listed(table: ChainTable, parameters: Names) -> tuple[Chain, Space]:
    names = tuple(table.states)
    _check_size(len(names))
    index = {name: place for place, name in enumerate(names)}
    if len(index) < len(names):
        raise TStickError(f"state {Counter(names).most_common(1)[0][0]!r} is listed twice.")

    def state(name: str) -> int:
        if name not in index:
            raise unknown(name, "a state", list(names), "Add it to `states`.")
        return index[name]

    found = _Transitions(names)
    for place, one in enumerate(table.transitions, 1):
        with at(f"transition {place}"):
            if one.source is None or one.to is None or one.change or one.when:
                raise TStickError("give `from` and `to`. `change` and `when` are for variables.")
            if one.source == one.to:
                raise TStickError(f"it leads from {one.to!r} to itself. Correct or remove it.")
            ends = np.array([state(one.source)]), np.array([state(one.to)])
        with at(f"transition {place} ({one.source} to {one.to})"):
            if one.time:
                found.add(*ends, duration("time", one.time, parameters))
            else:
                found.add(*ends, np.array([number("rate", one.rate, parameters)]))
    with at("start"):
        start = 0 if table.start is None else state(table.start)
    return found.chain(start), Space(names, _Indicators(index), parameters)


def _generated(table: ChainTable, parameters: Names) -> tuple[Chain, Space]:
    ranges, starts = {}, []
    for name, variable in table.variables.items():
        with at(f"variables, {name}"):
            low = whole("min", variable.min, parameters, -_MAX_VALUE, _MAX_VALUE)
            high = whole("max", variable.max, parameters, low, _MAX_VALUE)
            starts.append(whole("start", variable.start, parameters, low, high) - low)
            ranges[name] = range(low, high + 1)
    shape = [len(values) for values in ranges.values()]
    _check_size(math.prod(shape))
    grid = np.indices(shape).reshape(len(shape), -1).T + [one.start for one in ranges.values()]
    names = tuple(
        ", ".join(f"{name}={value}" for name, value in zip(ranges, row, strict=True))
        for row in grid.tolist()
    )
    space = Space(names, dict(zip(ranges, grid.T, strict=True)), parameters)
    found = _Transitions(names)
    for place, one in enumerate(table.transitions, 1):
        with at(f"transition {place}"):
            sources, targets = _moves(one, space, ranges)
            pace = (
                duration("time", one.time, parameters) if one.time else _rates(one, space, sources)
            )
            found.add(sources, targets, pace)
    # Ranges allow combinations that never occur, and those are no states of the model.
    chain, kept = found.chain(int(np.ravel_multi_index(starts, shape))).reachable_part()
    values = {name: column[kept] for name, column in space.values.items()}
    return chain, Space(chain.names, values, parameters)


def _moves(
    one: TransitionTable, space: Space, ranges: Mapping[str, range]
) -> tuple[Indices, Indices]:
    """Where a rule leads from and to. It does not apply where it would leave a variable's range."""
    if not one.change or one.source or one.to:
        raise TStickError("give `change`, such as { sticks = -1 }, in place of `from` and `to`.")
    if missing := sorted(set(one.change) - set(ranges)):
        raise unknown(missing[0], "a variable", list(ranges))
    with at("when"):
        applies = space.select(one.when or "1")
    after = []
    for name, values in ranges.items():
        with at(f"change, {name}"):
            step = space.finite(one.change.get(name, 0.0))
            if (step != step.round()).any():
                raise TStickError("a variable changes by a whole number. Give one.")
        after.append(space.values[name] + step - values.start)
        applies = applies & (after[-1] >= 0) & (after[-1] < len(values))
    sources = np.flatnonzero(applies)
    shape = [len(values) for values in ranges.values()]
    targets = np.ravel_multi_index(tuple(np.array(after)[:, sources].astype(np.intp)), shape)
    return sources[targets != sources], targets[targets != sources]


def _rates(one: TransitionTable, space: Space, sources: Indices) -> Floats:
    with at("rate"):
        rates = space.evaluate(one.rate or 0.0)[sources]
        sound = (rates == 0) | ((rates >= SMALLEST) & (rates <= LARGEST))
        if not sound.all():
            rate, state = rates[sound.argmin()], space.names[sources[sound.argmin()]]
            raise TStickError(
                f"{one.rate!r} gives {rate:g} in state {state!r}, which is "
                f"{'negative' if rate < 0 else 'out of range'}. Correct it, or rule that state "
                "out with `when`."
            )
    return rates
