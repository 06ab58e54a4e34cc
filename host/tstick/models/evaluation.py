"""Evaluate a model file: its diagram or its chain, then its sweeps and what it solves for."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scipy.optimize import brentq

from tstick.domain.plain import plain
from tstick.errors import TStickError
from tstick.files.documents import read_toml
from tstick.models.diagram.exact import DiagramResult, solve_diagram
from tstick.models.diagram.simulation import SimulationResult, SystemFailure, simulate
from tstick.models.diagram.structure import Group
from tstick.models.markov.solution import MarkovModel, MarkovResult, solve_markov
from tstick.models.reader.build_diagram import build_diagram
from tstick.models.reader.build_markov import build_markov, build_times
from tstick.models.reader.expressions import Expression, Parameters
from tstick.models.reader.measures import measure
from tstick.models.reader.schema import ModelFile, SolveTable, SweepTable
from tstick.models.reader.values import LARGEST, SMALLEST, at, number


@dataclass(frozen=True)
class Sweep:
    parameter: str
    values: tuple[float, ...]
    measures: Mapping[str, tuple[float, ...]]
    set: Mapping[str, Expression]


@dataclass(frozen=True)
class Solution:
    """The `value` of `parameter` at which `measure` equals `equals`."""

    parameter: str
    value: float
    measure: str
    equals: float
    set: Mapping[str, Expression]


@dataclass(frozen=True)
class Evaluation:
    """`model` is what was solved: a Group with a DiagramResult, or a MarkovModel with its own."""

    title: str
    description: str
    time_unit: str
    parameters: Mapping[str, float]
    model: Group | MarkovModel
    result: DiagramResult | MarkovResult
    simulation: SimulationResult | None
    sweeps: tuple[Sweep, ...]
    solutions: tuple[Solution, ...]

    def document(self) -> dict[str, Any]:
        """What `--json` prints. The result's figures stand at the top level."""
        return {
            "kind": "diagram" if isinstance(self.model, Group) else "markov",
            "title": self.title,
            "time_unit": self.time_unit,
            "parameters": plain(self.parameters),
            **plain(self.result),
            "simulation": plain(self.simulation),
            "sweeps": plain(self.sweeps),
            "solutions": plain(self.solutions),
        }


def evaluate_file(
    path: Path,
    store: Mapping[str, float] | None = None,
    changes: Mapping[str, Expression] | None = None,
    log: Callable[[Iterable[SystemFailure]], object] | None = None,
) -> Evaluation:
    """`store` gives the names that start with `store.`, and `changes` replaces parameters.

    `log` is given every failure of the simulation.
    """
    file = read_toml(path, ModelFile)
    with at(str(path)):
        parameters = Parameters(file.parameters, {} if store is None else store)
        parameters = parameters.replacing(changes or {})
        values = {}
        for name in file.parameters:
            with at(f"parameters, {name}"):
                values[name] = parameters[name]
        model, result = _solve(file, parameters, what_ifs=True)
        sweeps, solutions = [], []
        for place, sweep in enumerate(file.sweep, 1):
            with at(f"sweep {place}"):
                sweeps.append(_sweep(file, parameters.replacing(sweep.set), sweep))
        for place, solve in enumerate(file.solve, 1):
            with at(f"solve {place}"):
                if solve.equals is None:
                    wanted = measure(result, solve.measure)
                else:
                    wanted = number("equals", solve.equals, parameters, -LARGEST)
                solutions.append(_solve_for(file, parameters.replacing(solve.set), solve, wanted))
        simulation = None
        if file.simulation and isinstance(model, Group):
            with at("simulation"):
                duration = number("duration", file.simulation.duration, parameters, SMALLEST)
                simulation = simulate(
                    model, duration, file.simulation.runs, file.simulation.seed, log
                )
        elif log:
            raise TStickError("only a simulation has failures to list. Add a [simulation] table.")
    return Evaluation(
        title=file.title or path.stem,
        description=" ".join(file.description.split()),
        time_unit=file.time_unit,
        parameters=values,
        model=model,
        result=result,
        simulation=simulation,
        sweeps=tuple(sweeps),
        solutions=tuple(solutions),
    )


def _solve(
    file: ModelFile, parameters: Parameters, what_ifs: bool = False
) -> tuple[Group | MarkovModel, DiagramResult | MarkovResult]:
    times = build_times(file.times, parameters)
    if file.chain:
        with at("chain"):
            model = build_markov(file.chain, parameters, file.submodels)
            return model, solve_markov(model, times)
    system = build_diagram(file, parameters, times)
    if not what_ifs:
        return system, solve_diagram(system, times)
    cut = file.what_if.rate_cut_percent / 100
    return system, solve_diagram(system, times, file.what_if.added_units, cut)


def _result_at(file: ModelFile, parameters: Parameters, name: str, value: float) -> object:
    changed = parameters.replacing({name: value})
    with at(f"{name} = {value:g}"):
        return _solve(file, changed)[1]


def _sweep(file: ModelFile, parameters: Parameters, table: SweepTable) -> Sweep:
    values = tuple(number("values", value, parameters, -LARGEST) for value in table.values)
    results = (_result_at(file, parameters, table.parameter, value) for value in values)
    rows = [[measure(result, path) for path in table.measures] for result in results]
    columns = dict(zip(table.measures, zip(*rows, strict=True), strict=True))
    return Sweep(table.parameter, values, columns, table.set)


def _solve_for(
    file: ModelFile, parameters: Parameters, table: SolveTable, wanted: float
) -> Solution:
    low, high = sorted(number("between", end, parameters, -LARGEST) for end in table.between)

    def measured(value: float) -> float:
        found = measure(_result_at(file, parameters, table.parameter, value), table.measure)
        if not math.isfinite(found):
            raise TStickError(
                f"{table.measure} has no finite value at {table.parameter} = {value:g}. "
                "Narrow `between`."
            )
        return found

    at_low, at_high = measured(low), measured(high)
    if low == high or not min(at_low, at_high) <= wanted <= max(at_low, at_high):
        raise TStickError(
            f"{table.measure} is {at_low:.6g} at {table.parameter} = {low:g} and {at_high:.6g} at "
            f"{high:g}, so {wanted:g} is not between them. Widen `between`."
        )
    value = brentq(
        lambda x: measured(x) - wanted, low, high, xtol=SMALLEST, rtol=1e-10, maxiter=300
    )
    return Solution(table.parameter, float(value), table.measure, wanted, table.set)
