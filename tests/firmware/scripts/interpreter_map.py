"""On the real image: where the interpreter calls functions, and which function an address is."""

import struct
import sys

import esp32
import machine
import micropython

_CALL_INDEX, _SLOTS = 10, 20  # offsets in mp_obj_type_t
_RAM_START = 0x3FF80000


def call_entries():
    """The `call` slot of each type of function, and the type of generators."""

    @micropython.native
    def native():
        pass

    @micropython.viper
    def viper():
        pass

    built_in = (globals, len, hasattr, setattr, print, machine.Pin(0))
    entries = set()
    for function in (call_entries, native, viper) + built_in:
        kind = id(type(function))
        entries.add(machine.mem32[kind + _SLOTS + 4 * (machine.mem8[kind + _CALL_INDEX] - 1)])
    return sorted(entries), id(type(one for one in ()))


def names_of(addresses):
    """Each as "module:name". A module of the firmware is given from below its package."""
    names = {}
    for module in ("machine", "esp32", "network", "socket", "select", "time", "os"):
        built_in = __import__("umachine" if module == "machine" else module)
        _search(module, built_in, addresses, names)
    for kind in (type(sys.stdin.buffer), type(__import__("select").poll())):
        _search("select", kind, addresses, names)
    _search("os", type(open("board.json", "rb")), addresses, names)  # noqa: SIM115
    _search("os", esp32.Partition, addresses, names)
    for module in sys.modules.values():
        _search("", module, [one for one in addresses if one >= _RAM_START], names)
    for address in addresses:
        if address >= _RAM_START:
            its_globals = _object_at(machine.mem32[machine.mem32[address + 4] + 4])
            module = its_globals["__name__"].replace("tstick_firmware.", "")
            name = names.get(address) or ":" + getattr(_object_at(address), "__name__", "?")
            names[address] = module + name
        elif type(_object_at(address)) is machine.Pin:
            names[address] = "machine:Pin.value"
    return names


def _search(module, owner, addresses, names, prefix=""):
    for name, value in owner.__dict__.items():  # `getattr` would wrap a built-in method
        if id(value) in addresses:
            names[id(value)] = module + ":" + prefix + name
        elif type(value) is type and not prefix:
            _search(module, value, addresses, names, name + ".")


def _object_at(address):
    return struct.unpack("O", struct.pack("I", address))[0]
