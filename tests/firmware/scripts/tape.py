"""Records all that the hardware tells a run of the firmware, or tells it again to another run.

The tape also holds a digest of each call to the hardware and to a watched function, so a replay
stops at the first call that differs.
"""

import json
import os
import sys
from array import array
from binascii import a2b_base64, b2a_base64, crc32

_HARDWARE = ("bluetooth", "esp32", "machine", "network", "select", "socket", "time")
_BUFFERS = (array, bytearray, bytes, memoryview)


class Stop(BaseException):
    """Ends a run, past the firmware's handlers."""


def digest(values, crc=0, into_objects=True):
    for value in values:
        kind = type(value)
        if kind in _BUFFERS:
            crc = crc32(value, crc)
        elif kind is int or kind is bool:
            crc = crc32(str(int(value)).encode(), crc)
        elif kind is tuple or kind is list:
            crc = digest(value, crc, False)
        elif into_objects and kind is not Part and hasattr(value, "__dict__"):
            # In no order, since compiling changes the attributes' names.
            crc = digest(sorted(digest([one], 0, False) for one in value.__dict__.values()), crc)
    return crc


class Tape:
    """Without `attributes` it records. They are kept apart: imports fetch them in any order."""

    def __init__(self, file, attributes=None):
        self.calls = {}
        self.attributes = attributes or {}
        self._file = file
        self._recording = not attributes
        self._in_viper = 0

    def run(self, functions):
        """Boot the firmware. `functions` lists module, path in it, and emitter."""
        modules = sys.modules
        for name in _HARDWARE:
            modules[name] = Part(self, modules.get(name), name)
        console = Part(self, modules.get("sys"), "sys")
        modules["sys"] = Changed(sys, stdin=console.stdin, stdout=console.stdout)
        modules["os"] = Changed(os, urandom=lambda count: b"U" * count)
        try:
            for module, _, _ in functions:
                __import__(module)
            for function in functions:
                self._watch(*function)
            __import__("main")
        except Stop as stop:
            return {"calls": self.calls, "differs": stop.value}

    def attribute(self, path, fetch):
        real = fetch() if self._recording else None
        if self._recording:
            self.attributes[path] = _encode(real)
        return self._decode(self.attributes[path], real, path)

    def exchange(self, name, crc, action=None, arguments=()):
        """One line: what `action` returned or raised, and the buffers that it filled."""
        if not self._recording:
            return self._replay(name, crc, arguments)
        result = errno = None
        try:
            result = action() if action else None
        except OSError as error:
            errno = error.args[0]
        filled = [_text(one) for one in arguments if type(one) in (bytearray, memoryview)]
        filled = [] if digest(arguments) == crc else filled
        self._file.write(json.dumps([crc >> 8, _encode(result), errno, filled]) + "\n")
        if errno is not None:
            raise OSError(errno)
        return self._decode(_encode(result), result, name + "()")

    def _replay(self, name, crc, arguments):
        line = self._file.readline()
        if not line:
            raise Stop(None)
        expected, result, errno, filled = json.loads(line)
        if crc >> 8 != expected:
            raise Stop("%s, call %s: %r" % (name, self.calls.get(name), arguments))
        for buffer in arguments:
            if filled and type(buffer) in (bytearray, memoryview):
                buffer[:] = a2b_base64(filled.pop(0))
        if errno is not None:
            raise OSError(errno)
        return self._decode(result, None, name + "()")

    def _decode(self, code, real, path):
        if type(code) is list:
            return tuple(self._decode(one, real and real[at], path) for at, one in enumerate(code))
        if type(code) is dict:
            return a2b_base64(code["bytes"]) if code else Part(self, real, path)
        return code

    def _watch(self, module, path, emitter):
        owner = sys.modules[module]
        for step in path[:-1]:
            owner = getattr(owner, step)
        function, name = getattr(owner, path[-1]), ".".join([module] + path)
        self.calls[name] = 0

        def watched(*arguments):
            # Viper hands a buffer on as an address, so only the outer call's digest can hold it.
            shown = () if self._in_viper else arguments
            self._in_viper += emitter == "viper"
            try:
                result = function(*arguments)
            finally:
                self._in_viper -= emitter == "viper"
            self.calls[name] += 1
            self.exchange(name, digest(shown, digest([result])))
            return result

        setattr(owner, path[-1], watched)
        for key, other in sys.modules.items():
            if key.startswith("tstick_firmware"):
                for alias, value in list(other.__dict__.items()):
                    if value is function:
                        setattr(other, alias, watched)


class Part:
    """Stands for a module, class, object or method of the hardware. In a replay there is none."""

    def __init__(self, tape, real, name):
        self._tape, self._real, self._name = tape, real, name

    def __getattr__(self, name):
        if name.startswith("__"):
            raise AttributeError(name)
        value = self._tape.attribute(self._name + "." + name, lambda: getattr(self._real, name))
        setattr(self, name, value)
        return value

    def __getitem__(self, key):
        return self._tape.exchange(self._name, digest([key]), lambda: self._real[key])

    def __call__(self, *arguments, **keywords):
        def call():
            real_keywords = {key: _real(value) for key, value in keywords.items()}
            return self._real(*map(_real, arguments), **real_keywords)

        return self._tape.exchange(self._name, digest(arguments), call, arguments)


class Changed:
    def __init__(self, module, **changes):
        self._module, self._changes = module, changes

    def __getattr__(self, name):
        return self._changes[name] if name in self._changes else getattr(self._module, name)


def _real(value):
    return value._real if type(value) is Part else value


def _text(data):
    return b2a_base64(data, newline=False).decode()


def _encode(value):
    if type(value) in (tuple, list):
        return [_encode(one) for one in value]
    if type(value) is bytes:
        return {"bytes": _text(value)}
    return value if value is None or type(value) in (bool, int, str) else {}
