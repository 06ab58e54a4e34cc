"""Arithmetic in a model file. It is parsed into a tree and worked out here, never run as code."""

import ast
import re
from collections.abc import Callable, Iterator, Mapping
from difflib import get_close_matches
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from tstick.errors import TStickError

MAX_CHARACTERS = 500
MAX_PARAMETER_DEPTH = 30

Expression = float | str


def gumbel_hougaard(z: Any, phi: Any, theta: Any) -> Any:
    """The rate of two repairs coupled by that copula: exp[(z^θ + (ln φ)^θ)^(1/θ)]."""
    if np.any(theta < 1) or np.any(z < 0) or np.any(phi <= 0):
        raise TStickError("gumbel_hougaard(z, phi, theta) needs z >= 0, phi > 0 and theta >= 1.")
    return np.exp(np.power(np.power(z, theta) + np.power(np.log(phi), theta), 1 / theta))


# Each function with the number of arguments that it takes; None is two or more.
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    "min": (lambda *each: reduce(np.minimum, each), None),
    "max": (lambda *each: reduce(np.maximum, each), None),
    "exp": (np.exp, 1),
    "ln": (np.log, 1),
    "sqrt": (np.sqrt, 1),
    "gumbel_hougaard": (gumbel_hougaard, 3),
}
_OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Not: np.logical_not,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
}
_WORD = re.compile(r"(?P<number>(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|[^\W\d][\w.]*")


def evaluate(expression: Expression, names: Mapping[str, Any]) -> Any:
    """Work out an expression. A name may stand for an array. True is 1 and false is 0."""
    if not isinstance(expression, str):
        return expression
    tree, words = _parse(expression)

    def value(node: ast.expr) -> Any:
        return np.asarray(work_out(node), dtype=float)

    def work_out(node: ast.expr) -> Any:
        match node:
            case ast.Name(id=alias) if alias in words:
                return _look_up(words[alias], names)
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(left), value(right))
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(operand))
            case ast.BoolOp(op, terms):
                return reduce(_OPERATORS[type(op)], map(value, terms))
            case ast.Compare(left, ops, rest) if all(type(op) in _OPERATORS for op in ops):
                sides = [value(side) for side in (left, *rest)]
                tests = (_OPERATORS[type(op)](*sides[i : i + 2]) for i, op in enumerate(ops))
                return reduce(np.logical_and, tests)
            case ast.Call(ast.Name(id=alias), arguments, []) if alias in words:
                return _function(str(words[alias]), len(arguments))(*map(value, arguments))
        raise _unreadable(expression)

    try:
        with np.errstate(all="ignore"):
            return value(tree)
    except RecursionError:
        raise TStickError("the expression is nested too deeply. Split it up.") from None


@lru_cache(maxsize=1024)
def _parse(text: str) -> tuple[ast.expr, dict[str, Expression]]:
    if len(text) > MAX_CHARACTERS:
        raise TStickError(
            f"an expression may have {MAX_CHARACTERS} characters. Split this one into parameters."
        )
    words: dict[str, Expression] = {}

    # Python's parser sees only aliases, so `lambda` and `store.imu.shape` are plain names.
    def alias(match: re.Match[str]) -> str:
        if match[0] in ("and", "or", "not"):
            return match[0]
        name = f"w{len(words)}"
        words[name] = float(match[0]) if match["number"] else match[0]
        return f" {name} "

    try:
        source = _WORD.sub(alias, " ".join(text.split())).replace("^", "**")
        if "#" in source:
            raise _unreadable(text)
        return ast.parse(source.strip(), mode="eval").body, words
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise _unreadable(text) from None


def _unreadable(text: str) -> TStickError:
    return TStickError(
        f"{text!r} is not an expression. Use numbers with a decimal point, names, + - * / ^, "
        f"comparisons, and, or, not, and the functions {', '.join(_FUNCTIONS)}."
    )


def _function(name: str, given: int) -> Callable[..., Any]:
    if name not in _FUNCTIONS:
        raise TStickError(f"{name!r} is not a function. Use one of: {', '.join(_FUNCTIONS)}.")
    function, wanted = _FUNCTIONS[name]
    if given != wanted and (wanted is not None or given < 2):
        raise TStickError(f"{name}() takes {wanted or '2 or more'} arguments, not {given}.")
    return function


def _look_up(word: Expression, names: Mapping[str, Any]) -> Any:
    if not isinstance(word, str):
        return word
    if word not in names:
        raise unknown(word, "a known name", list(names), "Define it under [parameters].")
    return names[word]


def unknown(name: str, what: str, known: list[str], cure: str = "") -> TStickError:
    """The error for a name that is not among `known`, with its nearest match."""
    by_lower_case = {one.lower(): one for one in known[:2000]}
    if near := get_close_matches(name.lower(), by_lower_case, n=1):
        cure = f"Did you mean {by_lower_case[near[0]]}?"
    listed = f"Use one of: {', '.join(known[:12])}{', ...' if len(known) > 12 else '.'}"
    return TStickError(f"{name!r} is not {what}. {cure or (listed if known else 'There is none.')}")


class Parameters(Mapping[str, float]):
    """Named expressions, which may use one another in any order, and the store's estimates."""

    def __init__(self, definitions: Mapping[str, Expression], store: Mapping[str, float]) -> None:
        self._definitions, self._store = definitions, store
        self._values: dict[str, float] = {}
        self._pending: list[str] = []

    def replacing(self, changes: Mapping[str, Expression]) -> "Parameters":
        for name in changes:
            if name not in self._definitions:
                raise unknown(name, "a parameter", list(self._definitions))
        return Parameters({**self._definitions, **changes}, self._store)

    def __contains__(self, name: object) -> bool:
        return name in self._definitions or name in self._store

    def __getitem__(self, name: str) -> float:
        if name not in self._definitions:
            return self._store[name]
        if name in self._pending:
            circle = " -> ".join([*self._pending[self._pending.index(name) :], name])
            raise TStickError(f"{name} depends on itself ({circle}). Give one of them a number.")
        if len(self._pending) > MAX_PARAMETER_DEPTH:
            raise TStickError(f"parameters may build on one another {MAX_PARAMETER_DEPTH} deep.")
        if name not in self._values:
            self._pending.append(name)
            self._values[name] = float(evaluate(self._definitions[name], self))
            self._pending.pop()
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter([*self._definitions, *self._store])

    def __len__(self) -> int:
        return len(self._definitions) + len(self._store)
