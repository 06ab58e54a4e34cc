"""Leaves out of a firmware module the names that the stick does not need.

Each would hold a place in its module's globals for as long as the stick runs. They are the names
for CPython and mypy, and imported constants, whose values are written in where they are used.
"""

import ast
import re
from functools import cache

from tstick.bundled import FIRMWARE_PACKAGE

_KNOWN_TO_THE_COMPILER = {"const", "micropython", "ptr8", "ptr16", "ptr32"}
_CHECKING = "TYPE_CHECKING"
_CONSTANT = re.compile(r"^([A-Z]\w*) = const\((\d\w*)\)", re.MULTILINE)


def trim(source: str) -> str:
    """The same program for mpy-cross. Every line keeps its number, which a crash record gives."""
    tree = ast.parse(source)
    lines = source.encode().split(b"\n")  # the tree counts columns in bytes
    values = {
        one.asname or one.name: _constants(statement.module)[one.name]
        for statement in tree.body
        if isinstance(statement, ast.ImportFrom)
        for one in statement.names
        if one.name in _constants(statement.module)
    }
    uses = [node for node in ast.walk(tree) if isinstance(node, ast.Name) and node.id in values]
    for use in sorted(uses, key=lambda use: -use.col_offset):
        line = lines[use.lineno - 1]
        value = b"(%d)" % values[use.id]
        lines[use.lineno - 1] = line[: use.col_offset] + value + line[use.end_col_offset :]
    for statement in tree.body:
        kept = _stand_in(statement)
        if kept is not None:
            first, last = statement.lineno - 1, statement.end_lineno or statement.lineno
            lines[first:last] = [kept.encode()] + [b""] * (last - first - 1)
    return b"\n".join(lines).decode()


@cache
def _constants(module: str | None) -> dict[str, int]:
    """The public constants that a firmware module gives as plain numbers."""
    package, *names = str(module).split(".")
    path = FIRMWARE_PACKAGE.joinpath(*names).with_suffix(".py")
    if package != FIRMWARE_PACKAGE.name or not path.is_file():
        return {}
    found = _CONSTANT.findall(path.read_text(encoding="utf-8"))
    return {name: int(number, 0) for name, number in found}


def _stand_in(statement: ast.stmt) -> str | None:
    """One line to take the statement's place, or None if it stays."""
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)]) if name == _CHECKING:
            return ""
        # The one such block with an `else` defines the compiler's names for CPython.
        case ast.If(test=ast.Name(id=name)) if name == _CHECKING:
            return ""
        case ast.ImportFrom(module=str(module), names=names) if module.startswith(
            FIRMWARE_PACKAGE.name
        ):
            needless = _KNOWN_TO_THE_COMPILER | _constants(module).keys()
            needed = [ast.unparse(one) for one in names if one.name not in needless]
            return f"from {module} import {', '.join(needed)}" if needed else ""
    return None
