"""Leaves out of a firmware module the names that the stick does not need.

Each would hold a place in its module's globals for as long as the stick runs. They are the names
for CPython and mypy, and public constants, whose values are written in wherever they are used.
"""

import ast
import re
from functools import cache

from tstick.bundled import FIRMWARE_PACKAGE

_CHECKING = "TYPE_CHECKING"
_NOT_FOR_THE_STICK = {"const", "micropython", "ptr8", "ptr16", "ptr32", _CHECKING}
_NOT_FOR_THE_STICK |= {"Any", "Callable", "Generator", "Iterable", "Iterator"}
_CONSTANT = re.compile(r"^([A-Z]\w*) = (?:const\()?(\d\w*)\)?(?:  #.*)?$", re.MULTILINE)


def trim(source: str) -> str:
    """The same program for mpy-cross. Every line keeps its number, which a crash record gives."""
    nodes = list(ast.walk(ast.parse(source)))
    lines = source.encode().split(b"\n")  # the tree counts columns in bytes
    values = dict(_CONSTANT.findall(source))
    for node in nodes:
        for one in node.names if isinstance(node, ast.ImportFrom) else ():
            name, module = one.asname or one.name, getattr(node, "module", "")
            if one.name in _constants(module):
                values[name] = _constants(module)[one.name]
            values |= {f"{name}.{k}": v for k, v in _constants(f"{module}.{one.name}").items()}
    uses = [
        n for n in nodes if isinstance(n, ast.Name | ast.Attribute) and ast.unparse(n) in values
    ]
    for use in sorted(uses, key=lambda use: -use.col_offset):
        line, value = lines[use.lineno - 1], f"({values[ast.unparse(use)]})".encode()
        before, after = line[: use.col_offset], line[use.end_col_offset :]
        lines[use.lineno - 1] = before + value + after if before else b""  # else its definition
    for node in reversed(nodes):
        if isinstance(node, ast.stmt) and (kept := _stand_in(node)) is not None:
            first, last = node.lineno - 1, node.end_lineno or node.lineno
            kept = " " * node.col_offset + (kept or "pass") if node.col_offset else kept
            lines[first:last] = [kept.encode()] + [b""] * (last - first - 1)
    return b"\n".join(lines).decode()


@cache
def _constants(module: str | None) -> dict[str, str]:
    """The public constants that a firmware module gives as plain numbers."""
    package, *names = str(module).split(".")
    path = FIRMWARE_PACKAGE.joinpath(*names).with_suffix(".py")
    ours = package == FIRMWARE_PACKAGE.name and path.is_file()
    return dict(_CONSTANT.findall(path.read_text(encoding="utf-8"))) if ours else {}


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
            needless = _NOT_FOR_THE_STICK | _constants(module).keys()
            needed = [ast.unparse(one) for one in names if one.name not in needless]
            return f"from {module} import {', '.join(needed)}" if needed else ""
    return None
