"""Name one number of a result by its path in the JSON, such as `reach.open.mean_time`."""

import math
from collections.abc import Mapping
from dataclasses import is_dataclass

from tstick.errors import TStickError
from tstick.models.reader.expressions import unknown


def measure(result: object, path: str) -> float:
    """A figure that is given for each of `times` is taken at the last. NaN if it is undefined."""
    found, rest = result, path
    while (fields := _fields(found)) is not None:
        # A state's or a block's name may itself hold a dot.
        key = rest if rest in fields else rest.partition(".")[0]
        if key not in fields:
            done = path.removesuffix(rest).rstrip(".")
            known = [f"{done}.{name}".lstrip(".") for name in fields]
            raise unknown(path, "a measure", known)
        found, rest = fields[key], rest[len(key) + 1 :]
    if found == ():
        raise TStickError(f"{path} has no value. Give the model `times`, or a chain its `up`.")
    if isinstance(found, tuple):
        found = found[-1]
    if found is None:
        return math.nan
    if rest or not isinstance(found, int | float):
        raise TStickError(f"{path!r} is not one number. See the output of --json for the measures.")
    return float(found)


def _fields(value: object) -> Mapping[str, object] | None:
    if isinstance(value, Mapping):
        return value
    return vars(value) if is_dataclass(value) else None
