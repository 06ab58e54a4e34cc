"""From a model file's tables to a chain with its up states, goals and rewards."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from tstick.errors import TStickError
from tstick.models.distributions import Floats
from tstick.models.markov.solution import Goal, MarkovModel, solve_markov
from tstick.models.reader.build_chain import Space, build_chain
from tstick.models.reader.expressions import Expression, Parameters, unknown
from tstick.models.reader.measures import measure
from tstick.models.reader.schema import ChainTable, RewardTable, SubmodelTable
from tstick.models.reader.values import at, number

MAX_SUBMODEL_CASES = 200


def build_markov(
    table: ChainTable, parameters: Parameters, submodels: Mapping[str, SubmodelTable]
) -> MarkovModel:
    chain, space = build_chain(table, parameters)
    with at("up"):
        up = None if table.up is None else space.select(table.up)
    goals, rewards = {}, {}
    for name, reach in table.reach.items():
        with at(f"reach, {name}"):
            wanted = reach.chance
            chance = None if wanted is None else number("chance", wanted, parameters, 0, 1)
            goals[name] = Goal(space.select(reach.states), chance)
    for name, reward in table.rewards.items():
        with at(f"rewards, {name}"):
            if reward.rate is None:
                rewards[name] = _performance(reward, space, parameters, submodels)
            else:
                rewards[name] = space.finite(reward.rate)
    return MarkovModel(chain, up, goals, rewards, table.steady_state)


def build_times(times: Sequence[Expression], parameters: Parameters) -> list[float]:
    return [number("times", time, parameters) for time in times]


def _performance(
    reward: RewardTable,
    space: Space,
    parameters: Parameters,
    submodels: Mapping[str, SubmodelTable],
) -> Floats:
    """Performability: a submodel's measure, solved once for each case that the states give it."""
    if reward.submodel is None or reward.submodel not in submodels:
        raise unknown(str(reward.submodel), "a submodel that can be used here", list(submodels))
    table = submodels[reward.submodel]
    if reward.measure.startswith("reach."):
        # A case such as no trucks at all may have no single steady state, and this needs none.
        table = table.model_copy(update={"steady_state": False})
    with at("set"):
        columns = [space.finite(value) for value in reward.set.values()]
    settings = np.array(columns).reshape(len(columns), len(space.names)).T
    cases, case_of_state = np.unique(settings, axis=0, return_inverse=True)
    if len(cases) > MAX_SUBMODEL_CASES:
        raise TStickError(
            f"the states give the submodel {len(cases):,} different cases, and the limit is "
            f"{MAX_SUBMODEL_CASES}. Set fewer parameters from the state."
        )
    values = []
    for case in cases.tolist():
        changes = dict(zip(reward.set, case, strict=True))
        where = "".join(f", {name} = {value:g}" for name, value in changes.items())
        with at(f"submodel {reward.submodel}{where}"):
            changed = parameters.replacing(changes)
            result = solve_markov(
                build_markov(table, changed, {}), build_times(table.times, changed)
            )
            values.append(measure(result, reward.measure))
            if not math.isfinite(values[-1]):
                raise TStickError(f"{reward.measure} has no finite value. Use a chance instead.")
    return np.array(values)[case_of_state.ravel()]
