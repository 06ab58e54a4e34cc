"""From a model file's tables to a block diagram."""

import math
from collections import Counter
from collections.abc import Sequence

from tstick.errors import TStickError
from tstick.models.diagram.blocks import Block
from tstick.models.diagram.structure import Group, parallel, series
from tstick.models.distributions import Life, Observed, exponential, has_constant_rate
from tstick.models.reader.expressions import unknown
from tstick.models.reader.schema import GROUP_KEYS, BlockTable, GroupTable, ModelFile
from tstick.models.reader.values import SMALLEST, Names, at, duration, number, whole

MAX_UNITS = 1000
MAX_AGEING_COLD_UNITS = 30
MAX_PLACES = 5000
MAX_DEPTH = 30


def build_diagram(file: ModelFile, names: Names, times: Sequence[float]) -> Group:
    """Without a [system] table, the blocks that no group names stand in series."""
    tables: dict[str, GroupTable] = {f"blocks, {name}": one for name, one in file.blocks.items()}
    if file.system:
        tables["system"] = file.system
    named = set()
    for place, table in tables.items():
        with at(place):
            named |= _members_named(table, list(file.blocks))
    loose = [name for name, one in file.blocks.items() if name not in named and not one.left_out]
    if file.system and loose:
        with at(f"blocks, {loose[0]}"):
            raise TStickError("no group names it. Add it to one, or set left_out = true.")

    builder = _Builder(file, names, times)
    # Building every block finds a circle of groups even if the system never reaches it.
    for name in file.blocks:
        builder.member(name, ())
    system = builder.group("system", file.system, ()) if file.system else builder.all_of(loose)
    if system is None:
        raise TStickError("every block is left out. Put one back.")
    return system


def _members_named(table: GroupTable, known: list[str]) -> set[str]:
    lists = [table.series, table.parallel, table.of, *table.paths, *table.cuts]
    named = {name for members in lists for name in members}
    if missing := sorted(named - set(known)):
        raise unknown(missing[0], "a block", known)
    for members in lists:
        for name, count in Counter(members).items():
            if count > 1:
                raise TStickError(f"{name!r} is listed twice. For several alike, give it `units`.")
    return named


class _Builder:
    def __init__(self, file: ModelFile, names: Names, times: Sequence[float]) -> None:
        self._tables, self._names, self._times = file.blocks, names, times
        self._built: dict[str, Group | Block | None] = {}
        self._sizes: dict[int, tuple[int, int]] = {}

    def member(self, name: str, within: tuple[str, ...]) -> Group | Block | None:
        """None if it is left out."""
        if name in within:
            circle = " -> ".join([*within[within.index(name) :], name])
            raise TStickError(f"block {name} contains itself ({circle}). Break the circle.")
        if name not in self._built:
            table, place = self._tables[name], f"blocks, {name}"
            if table.left_out:
                self._built[name] = None
            elif table.kind in GROUP_KEYS:
                self._built[name] = self.group(place, table, (*within, name))
            else:
                with at(place):
                    self._built[name] = _block(name, table, self._names, self._times)
        return self._built[name]

    def all_of(self, names: Sequence[str]) -> Group | None:
        members = self._present(names, ())
        return self._checked(series(*members)) if members else None

    def group(self, place: str, table: GroupTable, within: tuple[str, ...]) -> Group | None:
        if len(within) > MAX_DEPTH:
            raise _too_large()
        sets = [found for one in table.paths or table.cuts if (found := self._present(one, within))]
        members = self._present(table.series or table.parallel or table.of, within)
        if not sets and not members:
            return None
        with at(place):
            if table.paths:
                return self._checked(parallel(*(self._checked(series(*one)) for one in sets)))
            if table.cuts:
                return self._checked(series(*(self._checked(parallel(*one)) for one in sets)))
            needed = whole("needed", table.needed, self._names, 1, len(members))
            return self._checked(Group(len(members) if table.series else needed, tuple(members)))

    def _present(self, names: Sequence[str], within: tuple[str, ...]) -> list[Group | Block]:
        return [member for name in names if (member := self.member(name, within))]

    def _checked(self, group: Group) -> Group:
        """Shared groups can double at each level, so count before anything walks them."""
        sizes = [self._sizes.get(id(member), (1, 0)) for member in group.members]
        places, depth = sum(size[0] for size in sizes), 1 + max(size[1] for size in sizes)
        if places > MAX_PLACES or depth > MAX_DEPTH:
            raise _too_large()
        self._sizes[id(group)] = places, depth
        return group


def _too_large() -> TStickError:
    return TStickError(
        f"a diagram may have {MAX_PLACES:,} places, in groups {MAX_DEPTH} deep. Simplify this one."
    )


def _block(name: str, table: BlockTable, names: Names, times: Sequence[float]) -> Block:
    life, cold = _life(table, names, times), table.standby == "cold"
    most = MAX_AGEING_COLD_UNITS if cold and not has_constant_rate(life) else MAX_UNITS
    units = whole("units", table.units, names, 1, most)
    return Block(
        name,
        life,
        units=units,
        needed=whole("needed", table.needed, names, 1, units),
        cold=cold,
        repair=duration("repair", table.repair, names) if table.repair else None,
        delay=duration("delay", table.delay, names) if table.delay else None,
        test_interval=number("test_interval", table.test_interval, names),
        replace_at=(
            math.inf
            if table.replace_at is None
            else number("replace_at", table.replace_at, names, SMALLEST)
        ),
        replace_time=number("replace_time", table.replace_time, names),
    )


def _life(table: BlockTable, names: Names, times: Sequence[float]) -> Life:
    if table.life:
        life = duration("life", table.life, names)
        if isinstance(life, Observed):
            raise TStickError(
                "a life cannot be zero, fixed or observed. Fit one with `tstick fit`."
            )
        return life
    if table.rate is not None:
        return exponential(number("rate", table.rate, names))
    if not times or times[-1] == 0:
        raise TStickError("reliability holds at the last of `times`. Add one, such as times = [1].")
    reliability = number("reliability", table.reliability, names, SMALLEST, 1)
    return exponential(-math.log(reliability) / times[-1])
