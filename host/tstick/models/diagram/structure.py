"""How blocks combine, and the exact chance that the whole works.

A block may stand in several places, as in the path sets of a bridge. A binary decision diagram
keeps the answer exact all the same.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tstick.errors import TStickError
from tstick.models.diagram.blocks import Block
from tstick.models.distributions import Floats

MAX_DECISIONS = 20_000
_MAX_STEPS = 10 * MAX_DECISIONS
_CELLS_AT_ONCE = 4_000_000
_FAILED, _WORKING = 0, 1


@dataclass(frozen=True)
class Group:
    """It works while `needed` of its members do: all of them in series, one in parallel."""

    needed: int
    members: tuple["Group | Block", ...]


def series(*members: Group | Block) -> Group:
    return Group(len(members), members)


def parallel(*members: Group | Block) -> Group:
    return Group(1, members)


def blocks_of(node: Group | Block) -> list[Block]:
    """Each block once, in the order of its first place."""
    if isinstance(node, Block):
        return [node]
    return list({one.name: one for member in node.members for one in blocks_of(member)}.values())


@dataclass(frozen=True)
class Chances:
    """For the whole, at each point. `birnbaum` has a row for each block: ∂working / ∂block."""

    working: Floats
    failed: Floats
    birnbaum: Floats


class Structure:
    """A system's decision diagram. Every array has one row for each of `blocks`."""

    def __init__(self, system: Group) -> None:
        self.blocks = blocks_of(system)
        self._order = {block.name: index for index, block in enumerate(self.blocks)}
        # A decision is (block, what follows if it is failed, what follows if it works).
        self._decisions = [(len(self.blocks), end, end) for end in (_FAILED, _WORKING)]
        self._known: dict[tuple[int, int, int], int] = {}
        self._chosen: dict[tuple[int, int, int], int] = {}
        self._root = self._build(system)

    def chances(self, working: Floats, failed: Floats) -> Chances:
        width = max(1, _CELLS_AT_ONCE // len(self._decisions))
        pieces = [
            self._chances(working[:, at : at + width], failed[:, at : at + width])
            for at in range(0, max(1, working.shape[1]), width)
        ]
        return Chances(*(np.concatenate(each, axis=-1) for each in zip(*pieces, strict=True)))

    def first_order_failure(self, failed: Sequence[float]) -> float:
        """The rare-event sum, which takes every working block's chance as 1."""
        total = [1.0, 0.0]
        for block, low, high in self._decisions[2:]:
            total.append(failed[block] * total[low] + total[high])
        return min(1.0, total[self._root])

    def _chances(self, working: Floats, failed: Floats) -> tuple[Floats, Floats, Floats]:
        up, down, reached = np.zeros((3, len(self._decisions), working.shape[1]))
        up[_WORKING] = down[_FAILED] = reached[self._root] = 1
        inner = list(enumerate(self._decisions))[2:]
        for node, (block, low, high) in inner:
            up[node] = working[block] * up[high] + failed[block] * up[low]
            down[node] = working[block] * down[high] + failed[block] * down[low]
        birnbaum = np.zeros_like(working)
        for node, (block, low, high) in reversed(inner):
            # Subtract whichever pair is the smaller, so that no digits cancel.
            swing = np.where(down[node] < 0.5, down[low] - down[high], up[high] - up[low])
            birnbaum[block] += reached[node] * swing
            reached[high] += reached[node] * working[block]
            reached[low] += reached[node] * failed[block]
        return up[self._root].clip(0, 1), down[self._root].clip(0, 1), birnbaum

    def _build(self, node: Group | Block) -> int:
        if isinstance(node, Block):
            return self._decide(self._order[node.name], _FAILED, _WORKING)
        # at_least[n] is true when n of the members from here to the last are working.
        at_least = {0: _WORKING}
        for before, member in reversed(list(enumerate(node.members))):
            works = self._build(member)
            counts = range(
                max(1, node.needed - before), min(node.needed, len(node.members) - before) + 1
            )
            at_least = {0: _WORKING} | {
                n: self._choose(works, at_least[n - 1], at_least.get(n, _FAILED)) for n in counts
            }
        return at_least[node.needed]

    def _choose(self, test: int, then: int, otherwise: int) -> int:
        if test == _WORKING or then == otherwise:
            return then
        if test == _FAILED:
            return otherwise
        key = (test, then, otherwise)
        if key not in self._chosen:
            first = min(self._decisions[node][0] for node in key)
            branches = [
                self._decisions[node][1:] if self._decisions[node][0] == first else (node, node)
                for node in key
            ]
            lows, highs = zip(*branches, strict=True)
            self._chosen[key] = self._decide(first, self._choose(*lows), self._choose(*highs))
        return self._chosen[key]

    def _decide(self, block: int, low: int, high: int) -> int:
        if len(self._decisions) > MAX_DECISIONS or len(self._chosen) > _MAX_STEPS:
            raise TStickError(
                f"the diagram is too intricate: solving it takes more than {MAX_DECISIONS:,} "
                "decisions. Give identical parts as one block with `units`, or split the model."
            )
        if low == high:
            return low
        if (block, low, high) not in self._known:
            self._known[block, low, high] = len(self._decisions)
            self._decisions.append((block, low, high))
        return self._known[block, low, high]
