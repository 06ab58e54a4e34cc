"""What the fast code of a pass is written with.

The compiler recognises `const`, `@micropython.viper` and the pointer casts by their spelling, so
importing them from here costs nothing on the stick. Under CPython a viper function runs as plain
Python, where a cast changes nothing: index each buffer by its own element type. The names
for annotations are here too, since MicroPython has no `typing`.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterable, Iterator
    from typing import Any, TypeAlias

    ptr8: TypeAlias = Any
    ptr16: TypeAlias = Any
    ptr32: TypeAlias = Any
    micropython: Any

    def const(value: int) -> int: ...

else:

    def const(value: object) -> object:
        return value

    ptr8 = ptr16 = ptr32 = Any = Callable = Generator = Iterable = Iterator = const

    class micropython:
        viper = native = staticmethod(const)


def resumable(generator: "Generator[Any, Any, None]") -> "Callable":
    """Run a generator to its first `yield`, and return a function that runs it on to the next.

    A generator's locals last from one pass to the next, and cost a fifth of what attributes do.
    """
    next(generator)
    return generator.send
