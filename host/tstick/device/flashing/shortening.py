"""Gives the firmware's private names short, shared spellings on their way to the compiler.

MicroPython keeps every distinct name in RAM for good, in pools that double. On a 4GW there is no
room for the pool that would come after about 1,260 names.
"""

import ast
from collections.abc import Iterable, Iterator

_Use = ast.Attribute | ast.Name | ast.arg


class Shortener:
    """Renames what nothing outside its class or function can refer to, judging by all `sources`."""

    def __init__(self, sources: Iterable[str]) -> None:
        nodes = [node for source in sources for node in ast.walk(ast.parse(source))]
        classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
        called = {node.func for node in nodes if isinstance(node, ast.Call)}
        self._bases = {_name(base) for one in classes for base in one.bases}
        self._keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
        # A function that is handed on may be a host's command, whose arguments come by name.
        self._handed_on = {_name(node) for node in nodes if node not in called}
        self._not_own = {
            _name(node) for node in nodes if isinstance(node, ast.Attribute) and not _is_own(node)
        }

    def shorten(self, source: str) -> str:
        """The same program, with every line where it was."""
        lines = source.encode().split(b"\n")  # the tree counts columns in bytes
        renamed = [pair for node in ast.walk(ast.parse(source)) for pair in self._renamed(node)]
        for (row, start), old, new in sorted(renamed, reverse=True):
            lines[row] = lines[row][:start] + new.encode() + lines[row][start + len(old) :]
        return b"\n".join(lines).decode()

    def _renamed(self, scope: ast.AST) -> Iterator[tuple[tuple[int, int], str, str]]:
        uses: list[_Use] = []
        if isinstance(scope, ast.ClassDef):
            uses = self._attributes(scope)
        elif isinstance(scope, ast.FunctionDef):
            uses = self._parameters(scope)
        numbers: dict[str, int] = {}
        for use in uses:
            old = use.arg if isinstance(use, ast.arg) else _name(use)
            place = use.lineno - 1, use.col_offset
            if isinstance(use, ast.Attribute):
                place = (use.end_lineno or 0) - 1, (use.end_col_offset or 0) - len(old)
            yield place, old, f"_{numbers.setdefault(old, len(numbers))}"

    def _attributes(self, owner: ast.ClassDef) -> list[_Use]:
        if owner.bases or owner.name in self._bases or _holds(owner, ast.ClassDef, ast.JoinedStr):
            return []
        inside = list(ast.walk(owner))
        kept = self._not_own | {node.name for node in inside if isinstance(node, ast.FunctionDef)}
        kept |= {node.id for node in inside if isinstance(node, ast.Name)}  # such as a class's own
        own = [node for node in inside if isinstance(node, ast.Attribute) and _is_own(node)]
        return [node for node in own if node.attr not in kept]

    def _parameters(self, function: ast.FunctionDef) -> list[_Use]:
        nested = _holds(function, ast.FunctionDef, ast.Lambda, ast.JoinedStr)
        if nested or function.name in self._handed_on:
            return []
        parameters = [one for one in function.args.args if one.arg not in {"self", *self._keywords}]
        names = {one.arg for one in parameters}
        inside = [node for statement in function.body for node in ast.walk(statement)]
        return [*parameters, *(n for n in inside if isinstance(n, ast.Name) and n.id in names)]


def _name(node: ast.AST) -> str:
    if isinstance(node, ast.Attribute):
        return node.attr
    return node.id if isinstance(node, ast.Name) else ""


def _is_own(use: ast.Attribute) -> bool:
    is_private = use.attr.startswith("_") and not use.attr.startswith("__")
    return is_private and isinstance(use.value, ast.Name) and use.value.id == "self"


def _holds(scope: ast.AST, *kinds: type[ast.AST]) -> bool:
    return any(isinstance(node, kinds) and node is not scope for node in ast.walk(scope))
