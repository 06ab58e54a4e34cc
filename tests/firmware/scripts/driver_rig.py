"""A board's drivers on the simulated bus, without the rest of the firmware."""

import io
import json
import sys

from board.stick import Stick

PROFILES = json.load(sys.stdin)


class Rig:
    def __init__(self, board, variants=None, faults=(), touch=None, **settings):
        self.profile = dict(PROFILES[board])
        self.profile["touch"] = dict(self.profile["touch"], **(touch or {}))
        for name in list(sys.modules):
            if name.startswith("tstick_firmware"):
                del sys.modules[name]
        self.stick = Stick(self.profile, files=_NoFiles(), variants=variants)
        self.world = self.stick.world
        for fault in faults:
            self.world.start_fault(fault)
        self.reboot(**settings)

    def reboot(self, **settings):
        """New drivers for the same chips, as after a reset of the ESP32."""
        from tstick_firmware.drivers.hardware import Hardware

        self.hardware = Hardware(self.profile, **settings)
        self.readings = self.hardware.readings
        self.imu, self.magnetometer, self.touch = self.hardware.chips[:3]
        self.gauge = self.hardware.gauge

    def wait(self, milliseconds):
        self.world.advance(milliseconds * 1000)

    def finish(self, steps):
        for milliseconds in steps:
            self.wait(milliseconds)

    def started(self):
        for chip in self.hardware.chips:
            self.finish(chip.start())
        return self

    def read(self, chip, after_ms=25):
        self.wait(after_ms)
        return chip.read(self.readings)

    def power_down(self):
        from tstick_firmware.run.shutdown import power_down

        power_down(self.hardware)

    def send(self, address, *data):
        self.hardware.bus.i2c.writeto(address, bytes(data))

    def fetch(self, address, register, count):
        if register is not None:
            self.send(address, register)
        data = bytearray(count)
        self.hardware.bus.i2c.readfrom_into(address, data)
        return bytes(data)

    def can(self, replies):
        """Replace the chips with fixed bytes, by register; None is a read with no register."""
        self.hardware.bus.i2c = _Canned(replies)
        if self.stick.spi_chip:
            self.magnetometer.bus.i2c = self.imu.bus._spi = _Canned(replies)


class _NoFiles:
    def mount(self, spend):
        pass


class _Canned:
    def __init__(self, replies):
        self.replies = replies

    def writeto(self, address, data):
        pass

    def writeto_mem(self, address, register, data):
        pass

    def readinto(self, buffer, command):
        self.readfrom_mem_into(0, command, buffer)

    def readfrom_into(self, address, buffer):
        self.readfrom_mem_into(address, None, buffer)

    def readfrom_mem_into(self, address, register, buffer):
        reply = self.replies.get(register, b"")
        for index in range(len(buffer)):
            buffer[index] = reply[index] if index < len(reply) else 0


def near(values, expected, within):
    assert all(abs(a - b) <= within for a, b in zip(values, expected)), (list(values), expected)


def refused(action, errno=19):
    try:
        action()
    except OSError as error:
        return error.errno == errno
    return False


def run_cases(namespace):
    """Run each `test_` function, and print what went wrong in each as JSON."""
    outcomes = {}
    for name, case in namespace.items():
        if name.startswith("test_"):
            trace = io.StringIO()
            try:
                case()
            except Exception as error:
                sys.print_exception(error, trace)
            outcomes[name] = trace.getvalue()
    print(json.dumps(outcomes))
