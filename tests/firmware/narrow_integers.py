"""Runs firmware under CPython while checking each operation against the ESP32's integers.

The test interpreter is 64-bit, so it hides both a viper int that overflows 32 bits and an ordinary
one that outgrows 31 and is put on the heap.
"""

import ast
import builtins
import sys
from contextlib import contextmanager
from importlib.machinery import SourceFileLoader
from unittest.mock import patch

_PACKAGE = "tstick_firmware"
_BIT_PATTERNS = (ast.BitOr, ast.BitAnd, ast.BitXor)


class _Checker(ast.NodeTransformer):
    def __init__(self, module):
        self._module = module
        self._function = None
        self._viper = self._pattern = False

    def visit_FunctionDef(self, node):
        outer = self._function, self._viper
        self._function = node.name
        self._viper = any("viper" in ast.unparse(name) for name in node.decorator_list)
        self.generic_visit(node)
        self._function, self._viper = outer
        return node

    def visit_BinOp(self, node):
        outer = self._pattern
        is_pattern = isinstance(node.op, _BIT_PATTERNS)
        may_fill_the_word = is_pattern or (outer and isinstance(node.op, ast.LShift))
        self._pattern = is_pattern
        self.generic_visit(node)
        self._pattern = outer
        return self._checked(node, node, may_fill_the_word)

    def visit_AugAssign(self, node):
        self.generic_visit(node)
        result = ast.parse(ast.unparse(node.target), mode="eval").body
        return [node, ast.Expr(self._checked(result, node, isinstance(node.op, _BIT_PATTERNS)))]

    def _checked(self, value, node, may_fill_the_word):
        low, high = (-(2**31), 2**31 << may_fill_the_word) if self._viper else (-(2**30), 2**30)
        place = f"{self._module}.{self._function}:{node.lineno}"
        constants = [ast.Constant(item) for item in (low, high, place)]
        return ast.Call(ast.Name("check_width", ast.Load()), [value, *constants], [])


@contextmanager
def checked_firmware():
    """Firmware imported inside adds each overflow's "module.function:line" to the set."""
    too_wide = set()

    def check_width(value, low, high, place):
        if type(value) is int and not low <= value < high:
            too_wide.add(place)
        return value

    usual_code = SourceFileLoader.get_code

    def get_code(loader, name):
        if not name.startswith(_PACKAGE):
            return usual_code(loader, name)
        tree = _Checker(name).visit(ast.parse(loader.get_source(name)))
        return compile(ast.fix_missing_locations(tree), loader.path, "exec")

    def forget_firmware():
        return {name: sys.modules.pop(name) for name in list(sys.modules) if _PACKAGE in name}

    unchecked = forget_firmware()
    try:
        with (
            patch.object(SourceFileLoader, "get_code", get_code),
            patch.object(builtins, "check_width", check_width, create=True),
        ):
            yield too_wide
    finally:
        forget_firmware()
        sys.modules.update(unchecked)
