"""Gives back the memory of a module that has done its work."""

import sys


def unload(name: str) -> None:
    """`name` is below this package. The module is loaded again if anything imports it."""
    name = "tstick_firmware." + name
    if sys.modules.pop(name, None):
        package, module = name.rsplit(".", 1)
        setattr(sys.modules[package], module, None)  # a deleted slot still holds on to its value
        delattr(sys.modules[package], module)
