"""Gives back the memory of a module that has done its work."""

import sys


def unload(names: str) -> None:
    """Names below this package, with spaces between. Each is loaded again if anything imports it.

    They are one string because each constant string takes two blocks of the heap.
    """
    for name in names.split():
        if sys.modules.pop("tstick_firmware." + name, None):
            package, module = ("tstick_firmware." + name).rsplit(".", 1)
            setattr(sys.modules[package], module, None)  # a deleted slot still holds its value
            delattr(sys.modules[package], module)
