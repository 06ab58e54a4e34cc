"""A model's results as tables."""

import math
from collections.abc import Iterator, Mapping, Sequence

from tstick.models.diagram.exact import DiagramResult
from tstick.models.diagram.simulation import SimulationResult
from tstick.models.evaluation import Evaluation
from tstick.models.markov.solution import MarkovResult
from tstick.models.reader.expressions import Expression
from tstick.models.tally import Mean
from tstick.report.drawing.text_table import TextTable

MOST_STATES = 20


def tables(evaluation: Evaluation) -> list[TextTable]:
    result, unit = evaluation.result, evaluation.time_unit
    found = list(
        _diagram(result, unit) if isinstance(result, DiagramResult) else _markov(result, unit)
    )
    if evaluation.simulation:
        found += _simulation(evaluation.simulation, unit)
    found += [
        TextTable(
            f"Sweep of {sweep.parameter}{_with(sweep.set)}",
            (sweep.parameter, *sweep.measures),
            [_cells(*row) for row in zip(sweep.values, *sweep.measures.values(), strict=True)],
        )
        for sweep in evaluation.sweeps
    ]
    solved = [
        (f"{one.measure} = {one.equals:.6g}{_with(one.set)}", f"{one.parameter} = {one.value:.6g}")
        for one in evaluation.solutions
    ]
    found.append(TextTable("Solved for", ("Aim", "Solution"), solved))
    given = [_cells(name, value) for name, value in evaluation.parameters.items()]
    found.append(TextTable("Parameters", ("Name", "Value"), given))
    return [table for table in found if table.rows]


def figure(value: float | None) -> str:
    """Six digits, and more where a chance would round to 1."""
    if value is None or math.isnan(value):
        return "-"
    if math.isinf(value):
        return "∞"
    return f"{value:.12g}" if 0.999999 < value < 1 else f"{value:.6g}"


def _cells(*values: str | float | None) -> tuple[str, ...]:
    return tuple(value if isinstance(value, str) else figure(value) for value in values)


def _span(time: float, unit: str) -> str:
    return f"{figure(time)} {unit.removesuffix('s') if time == 1 else unit}"


def _with(changes: Mapping[str, Expression]) -> str:
    return "".join(f", with {name} = {_cells(value)[0]}" for name, value in changes.items())


def _figures(named: Mapping[str, float | None], note: str = "") -> TextTable:
    rows = [_cells(name, value) for name, value in named.items() if value is not None]
    return TextTable("Results", ("Figure", "Value"), rows, note)


def _columns(
    title: str,
    first: str,
    labels: Sequence[str | float],
    columns: Mapping[str, Sequence[float | None]],
    note: str = "",
) -> TextTable:
    """Leaves out a column that has no values."""
    kept = {name: values for name, values in columns.items() if any(v is not None for v in values)}
    rows = [_cells(*row) for row in zip(labels, *kept.values(), strict=True)] if kept else []
    return TextTable(title, (first, *kept), rows, note)


def _diagram(result: DiagramResult, unit: str) -> Iterator[TextTable]:
    focus = _span(result.focus_time, unit)
    repaired = any(one.unavailability is not None for one in result.blocks.values())
    yield _figures(
        {
            f"Mean time to failure ({unit})": result.mean_time_to_failure,
            **{f"Reliability at {focus}": last for last in result.reliability[-1:]},
            "Long-run availability": result.availability,
            "Unavailability, exact": result.unavailability,
            "Unavailability, first-order": result.approximate_unavailability,
        },
        "Reliability and mean time to failure are exact, and assume no maintenance."
        + " Cold spares that age have no exact availability: use a `[simulation]`."
        * (repaired and result.availability is None),
    )
    names, blocks = list(result.blocks), list(result.blocks.values())
    each = {
        f"Block {name}" if name == "System" else name: one.reliability
        for name, one in result.blocks.items()
    }
    columns = {**(each if 1 < len(each) <= 5 else {}), "System": result.reliability}
    if len(result.times) > 1:
        yield _columns("Reliability", unit.capitalize(), result.times, columns)
    if len(blocks) > 1:
        long_run = [one.availability_importance for one in blocks]
        yield _columns(
            "Blocks",
            "Block",
            names,
            {
                "Mean time to failure": [one.mean_time_to_failure for one in blocks],
                "Reliability": [last for one in blocks for last in one.reliability[-1:]],
                "Birnbaum": [one.importance.birnbaum for one in blocks],
                "Criticality": [one.importance.criticality for one in blocks],
                "Unavailability": [one.unavailability for one in blocks],
                "Criticality, long run": [one.criticality if one else None for one in long_run],
            },
            f"At {focus}. Birnbaum is the chance that the block decides whether the system works. "
            "Criticality is the chance that restoring it would restore a failed system.",
        )
    changes = result.what_ifs
    yield _columns(
        "What if",
        "Change",
        [
            f"{one.block}: "
            + (
                f"rate cut by {100 * one.rate_cut:g} %"
                if one.rate_cut
                else f"{one.added_units} more"
            )
            for one in changes
        ],
        {
            "Gain in the block's mean life": [one.block_gain for one in changes],
            "System's mean time to failure": [one.mean_time_to_failure for one in changes],
            f"Reliability at {focus}": [one.reliability for one in changes],
            "Availability": [one.availability for one in changes],
        },
    )


def _markov(result: MarkovResult, unit: str) -> Iterator[TextTable]:
    named = {
        "Long-run availability": result.availability,
        "Unavailability": result.unavailability,
        f"Mean time to first failure, from the start ({unit})": result.mean_time_to_first_failure,
        f"Mean time to failure, from the steady state ({unit})": result.mean_time_to_failure,
        f"Mean up time between failures ({unit})": result.mean_up_time,
        f"Mean down time ({unit})": result.mean_down_time,
    }
    over_time = {"Availability": result.point_availability, "Reliability": result.reliability}
    for name, reach in result.reach.items():
        named[f"Mean time to reach {name} ({unit})"] = reach.mean_time
        named[f"Chance of ever reaching {name}"] = (
            reach.chance_ever if reach.chance_ever < 1 else None
        )
        if reach.wanted_chance is not None:
            named[f"Time to reach {name} with {100 * reach.wanted_chance:g} % ({unit})"] = (
                reach.time_to_chance
            )
        over_time[f"Reached {name}"] = reach.chance
    for name, reward in result.rewards.items():
        named[f"Long-run mean of {name}"] = reward.steady_state
        over_time[f"Total {name}"] = reward.accumulated
    yield _figures(named)
    yield _columns("Over time", unit.capitalize(), result.times, over_time)

    shown = likeliest_states(result, MOST_STATES)
    # A phone has room for a few times; --json has them all.
    times = list(enumerate(result.times))[-4:]
    columns = {
        f"At {figure(time)}": [result.transient[name][i] for name in shown] for i, time in times
    }
    if result.steady_state:
        columns["Steady state"] = [result.steady_state[name] for name in shown]
    total = len(result.transient)
    note = f"The likeliest {len(shown)} of {total:,} states. `--json` has them all."
    yield _columns("State probabilities", "State", shown, columns, note * (len(shown) < total))


def likeliest_states(result: MarkovResult, count: int) -> list[str]:
    """In the model's own order."""
    steady = result.steady_state or {}
    peaks = {name: max((steady.get(name, 0), *course)) for name, course in result.transient.items()}
    chosen = set(sorted(peaks, key=lambda name: -peaks[name])[:count])
    return [name for name in peaks if name in chosen]


def _with_error(mean: Mean) -> str:
    """The value, to the second digit of its standard error."""
    if mean.standard_error < 1e-13:
        return figure(mean.value)
    decimals = max(0, 1 - math.floor(math.log10(mean.standard_error)))
    text = f"{mean.value:.{decimals}f} ± {mean.standard_error:.{decimals}f}"
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def _simulation(result: SimulationResult, unit: str) -> Iterator[TextTable]:
    def row(name: str, *means: Mean) -> tuple[str, ...]:
        return name, *map(_with_error, means)

    yield TextTable(
        f"Simulation of {_span(result.duration, unit)}",
        ("Block", "Reliability", "Availability", "Unit failures", "System failures caused"),
        [
            row("System", result.reliability, result.availability, result.repairs, result.failures),
            *(
                row(name, one.reliability, one.availability, one.repairs, one.failures_caused)
                for name, one in result.blocks.items()
            ),
        ],
        f"The mean of {result.runs:,} runs (seed {result.seed}), ± one standard "
        "error. A figure without one was the same in every run, which can hide a chance of up to "
        f"{3 / result.runs:.2g}.",
    )
    times = {name: one.time for name, one in result.blocks.items()}
    yield TextTable(
        "Simulated time, in percent",
        ("Block", *(state.capitalize() for state in result.time)),
        [
            (name, *(f"{100 * share:.4g}" for share in time.values()))
            for name, time in (("All units", result.time), *times.items())
        ],
    )
