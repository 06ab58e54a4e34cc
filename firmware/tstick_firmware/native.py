"""The names that MicroPython's compiler treats specially, made harmless under CPython.

The compiler recognises `const`, `@micropython.viper` and the pointer casts by their spelling, so
importing them from here costs nothing on the stick. Under CPython a viper function runs as plain
Python, where a cast changes nothing: index each buffer by its own element type.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    ptr8: TypeAlias = Any
    ptr16: TypeAlias = Any
    ptr32: TypeAlias = Any
    micropython: Any

    def const(value: int) -> int: ...

else:

    def const(value: object) -> object:
        return value

    ptr8 = ptr16 = ptr32 = const

    class micropython:
        viper = native = staticmethod(const)
