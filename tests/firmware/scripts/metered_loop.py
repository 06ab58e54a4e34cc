"""Runs the firmware's own loop in full play, and notes which part of it is running when.

Each call into a part, and each return, is appended to a deque: callgrind can be told to report at
that C function. The simulated hardware is a part too, so that its cost can be left out.
"""

import gc
import json
import select
import struct
import sys
from binascii import a2b_base64
from collections import deque

from board import machine
from board.stick import Stick
from board.storage.flash import Partition

RETURN = "return"
CALIBRATION_CALLS = 20
SETTLE_PASSES = 700
MOST_MARKS = 60_000


class Finished(BaseException):
    pass


class Meter:
    """Notes the bytes in use after each mark, if `counts_bytes`."""

    def __init__(self, counts_bytes):
        self._marks = deque((), MOST_MARKS)  # noqa: RUF037 - MicroPython takes no keywords
        self._mark = self._mark_with_bytes if counts_bytes else self._marks.append
        self._started = False

    def attach(self, part, owner, **argument_counts):
        for name, count in argument_counts.items():
            if count == 4 and not isinstance(owner, type):
                wrapped = self._wrap(part, getattr(type(owner), name), count, owner)
            else:
                wrapped = self._wrap(part, getattr(owner, name), count)
            setattr(owner, name, wrapped)

    def start(self):
        """Begin the trace with calls that measure the meter itself."""
        self._started = True

        def idle(_a, _b):
            pass

        def repeat(call):
            for _ in range(CALIBRATION_CALLS):
                call(1, 2)

        wrapped = self._wrap("wrapped", idle, 2)
        self._wrap("python calls", repeat, 1)(idle)
        self._wrap("c calls", repeat, 1)(max)
        self._wrap("wrapped calls", repeat, 1)(wrapped)

    def take_marks(self):
        return [self._marks.popleft() for _ in range(len(self._marks))]

    def _mark_with_bytes(self, part):
        if self._started:
            self._marks.append(part)
            self._marks.append(gc.mem_alloc())

    def _wrap(self, part, call, count, owner=None):
        """These look up no name and never touch the heap, so that their own cost never varies.

        MicroPython borrows from the heap for a frame of more than 11 words, a closure with more
        than five cells and arguments, and a bound method with more than three arguments. What that
        costs depends on the simulation's garbage, so one cell holds all that they need.
        """
        held = self._mark, part, call, RETURN, owner

        def with_0():
            held[0](held[1])
            result = held[2]()
            held[0](held[3])
            return result

        def with_1(a):
            held[0](held[1])
            a = held[2](a)
            held[0](held[3])
            return a

        def with_2(a, b):
            held[0](held[1])
            a = held[2](a, b)
            held[0](held[3])
            return a

        def with_3(a, b, c):
            held[0](held[1])
            a = held[2](a, b, c)
            held[0](held[3])
            return a

        def with_4(a, b, c, d):
            held[0](held[1])
            a = held[2](a, b, c, d)
            held[0](held[3])
            return a

        def unbound_4(a, b, c, d):
            held[0](held[1])
            a = held[2](held[4], a, b, c, d)
            held[0](held[3])
            return a

        def pin(a, level=None):
            held[0](held[1])
            a = held[2](a, level)
            held[0](held[3])
            return a

        if owner is not None:
            return unbound_4
        return pin if count is None else (with_0, with_1, with_2, with_3, with_4)[count]


def leave_out_hardware(meter, stick):
    meter.attach("hardware", stick.clock, ticks_ms=0, ticks_us=0, ticks_diff=2, ticks_add=2)
    meter.attach("hardware", stick.network.station, isconnected=0)
    meter.attach("hardware", stick.console, readinto=1, write=1)
    meter.attach("hardware", sys.modules["select"], ipoll=1)
    meter.attach("hardware", sys.modules["socket"], sendto=2)
    meter.attach("hardware", machine.I2C, writeto=3, readfrom_into=3, readfrom_mem_into=4)
    meter.attach("hardware", machine.ADC, read_u16=1, read_uv=1)
    meter.attach("hardware", machine.Pin, value=None)
    meter.attach("hardware", machine.WDT, feed=1)
    meter.attach("asleep", stick.clock, sleep_us=1)


def wait_for_callgrind():
    """It is switched on from outside, and listens only while this process runs."""
    print("ready")
    poller = select.poll()
    poller.register(sys.stdin, select.POLLIN)
    while True:
        for _ in poller.ipoll(0):  # `poll` would fill the heap, whose collector is off
            return


def build_app(meter, stick, old_heartbeats):
    from tstick_firmware.log.journal import Journal
    from tstick_firmware.log.run_log import RunLog
    from tstick_firmware.run.app import App
    from tstick_firmware.run.boot import prepare
    from tstick_firmware.shared import records

    journal = Journal()
    for count in range(old_heartbeats):
        journal.append(records.HEARTBEAT, (1, count, 0, count, count), (0,) * 10)
    run_log = RunLog(journal, stick.clock.ticks_ms())
    usb, profile, settings = prepare(run_log, machine.reset_cause(), False, 0)
    meter.attach("link", usb.console, poll=1)
    app = App(run_log, usb, profile, settings)
    meter.attach("turns", app.supervisor, read=1)
    meter.attach("watch", app.supervisor, _held_low=0)
    for sensor in app.supervisor.sensors:
        meter.attach("watch", sensor, _judge=2)
    for chip in app.hardware.chips:
        meter.attach("drivers", chip, read=1)
        meter.attach("watch", chip, configured=0)
    meter.attach("drivers", app.hardware, read_pins=0)
    meter.attach("play", app.instrument, step=4)
    meter.attach("watch", app, watch=1)
    return app, journal


class Laptop:
    """Asks for the log from its start, as fast as the stick answers."""

    def __init__(self, stick, journal):
        self._console, self._log_id = stick.console, journal.log_id
        self.synced_bytes = 0
        self._ask(0)

    def listen(self):
        from tstick_firmware.shared import protocol

        self._heard += self._console.drain()
        if self._heard.endswith(b"\n"):
            reply = a2b_base64(self._heard[2:])
            self.synced_bytes += len(reply)
            before_crc = len(reply) - 8
            self._ask(struct.unpack_from(protocol.READ_REPLY, reply, before_crc)[0])

    def _ask(self, seq):
        from tstick_firmware.shared import frames, protocol

        self._heard = b""
        request = struct.pack(protocol.HEADER, protocol.READ, seq)
        request += struct.pack(protocol.READ_REQUEST, self._log_id, seq, protocol.MAX_READ_BYTES)
        self._console.feed(frames.encode(frames.REQUEST, request))


def main(job):
    meter = Meter(job["count_bytes"])
    meter.attach("flash", Partition, readblocks=4)  # before littlefs looks it up
    stick = Stick(job["profile"])
    stick.write_json("/board.json", job["profile"])
    stick.write_json("/settings.json", {"wifi_ssid": "x", "osc_targets": [["127.0.0.1", 8000]]})
    leave_out_hardware(meter, stick)
    app, journal = build_app(meter, stick, 400 if job["syncing"] else 0)
    first = stick.passes + SETTLE_PASSES
    start = {}
    laptop = []
    bus_us = []
    metered = job["callgrind"] or job["count_bytes"]

    def counts():
        bus = stick.bus
        return {
            "bus_us": bus.busy_us,
            "bus_bytes": bus.byte_count,
            "transfers": bus.transfers,
            "bundles": stick.network.sent,
            "elapsed_us": stick.world.now_us,
        }

    def between_passes():
        passes = stick.passes - first
        if passes == -300:  # both hands at work, a hard shake and a turn, all at once
            stick.world.player.activity = "play"
            stick.world.perform("shake", 60, 7)
            stick.world.perform("turn", 60, 3600)
        if passes >= -100 and passes % 100 == 0:
            stick.world.perform("brush", 0.5)
        if passes >= 0:
            bus_us.append(stick.bus.busy_us)
        if passes == 0:
            if job["syncing"]:
                laptop.append(Laptop(stick, journal))
            start.update(counts())
            meter.take_marks()
            gc.collect()
            if metered:
                gc.disable()  # only the simulation makes garbage
            if job["callgrind"]:
                wait_for_callgrind()
            meter.start()
        elif passes == job["passes"]:
            raise Finished
        if laptop:
            laptop[0].listen()

    stick.each_pass.append(between_passes)
    try:
        app.run()
    except Finished:
        gc.enable()
    result = {name: count - start[name] for name, count in counts().items()}
    result["synced_bytes"] = laptop[0].synced_bytes if laptop else 0
    result["faults"] = app.faults.mask
    result["calibration_calls"] = CALIBRATION_CALLS
    result["longest_bus_us"] = max(bus_us[at + 1] - bus_us[at] for at in range(job["passes"]))
    result["marks"] = meter.take_marks() if metered else []
    print(json.dumps(result))


main(json.loads(sys.stdin.readline()))
