"""Names for annotations, which MicroPython ignores and has no modules for."""

try:
    from collections.abc import Callable
    from typing import Any
except ImportError:
    Any = Callable = None  # type: ignore[assignment,misc]

__all__ = ["Any", "Callable"]
