"""Marks that several test modules share."""

import pytest

from tstick.virtual.interpreter import has_micropython

needs_micropython = pytest.mark.skipif(
    not has_micropython(), reason="needs the MicroPython interpreter"
)
