"""Seeded random numbers that are the same under MicroPython and CPython."""

_MODULUS = 2147483647


class Chance:
    """Park and Miller's generator, whose products stay small integers on a 64-bit interpreter."""

    def __init__(self, seed: int) -> None:
        self._state = (seed * 2654435761 + 1013904223) % (_MODULUS - 1) + 1

    def between(self, low: int, high: int) -> int:
        """A whole number from `low` to `high`, both included."""
        self._state = state = self._state * 48271 % _MODULUS
        return low + state % (high - low + 1)

    def uniform(self, low: float, high: float) -> float:
        """A number from `low` to `high`."""
        self._state = state = self._state * 48271 % _MODULUS
        return low + (high - low) * state / _MODULUS
