"""A stick whose time passes only when told: one JSON order a line in, one answer a line out.

The first line gives the board profile, the name, a seed, and what to run: "firmware", or "serial"
or "ble" for the journal and that link alone, which is quicker and lets a test dictate the log.
"""

import io
import json
import os
import struct
import sys
from binascii import hexlify, unhexlify

from board.restart import Restart
from board.stick import Stick
from board.storage.flash import NorFlash
from board.storage.littlefs import Littlefs

profile, name, seed, program = json.loads(sys.stdin.readline())
stick = Stick(profile, seed, Littlefs(NorFlash(io.BytesIO(), 96)))
stick.chip_id = b"\x02SIM" + struct.pack(">H", seed)
stick.write_json("/board.json", profile)
settings = {"name": name, "wifi_ssid": "stage", "osc_targets": [["127.0.0.1", 8000]]}
stick.write_json("/settings.json", settings)

from log_audit import fill_flash  # noqa: E402

from tstick_firmware.link import ble  # noqa: E402
from tstick_firmware.link.console import Console  # noqa: E402
from tstick_firmware.link.server import Server  # noqa: E402
from tstick_firmware.log import files  # noqa: E402
from tstick_firmware.log.journal import Journal  # noqa: E402
from tstick_firmware.shared import records  # noqa: E402


def text(data):
    return hexlify(data).decode()


class Puppet:
    """Each public method is an order."""

    def __init__(self):
        self._journal = None
        self._calls = 0
        self._began_us = self._until_us = stick.world.now_us
        self._until_line = False
        self._written = []
        self._running = False
        self._stride_us = 0
        self._faults = []

    def run(self, duration_us, console="", until_line=False):
        """Let time pass. Answered, with what the console wrote and when, once it has."""
        stick.console.feed(unhexlify(console))
        self._began_us = stick.world.now_us
        self._until_us = self._began_us + duration_us
        self._until_line, self._written, self._running = until_line, [], True

    def append(self, raw_records):
        for raw in map(unhexlify, raw_records):
            layout = records.BODIES[raw[2]]
            stamp = struct.unpack_from(records.STAMP, raw, records.ENVELOPE_BYTES)
            body = struct.unpack_from(layout, raw, records.BODY_OFFSET)
            tail = raw[records.BODY_OFFSET + struct.calcsize(layout) : -records.CRC_BYTES]
            assert self._journal.append(raw[2], stamp, body, tail)

    def reset(self, wipe=False):
        if wipe:
            files.remove("/log")
        self.run(0)
        stick.restart("enable_pin")

    def perform(self, gesture, seconds=None):
        stick.world.perform(gesture, seconds)

    def fail(self, kind, seconds):
        self._faults.append((stick.world.now_us + seconds * 1e6, stick.world.start_fault(kind)))

    def behave(self, activity):
        stick.world.player.activity = activity

    def stride(self, step_us):
        self._stride_us = step_us

    def write_file(self, path, data):
        files.write(path, unhexlify(data))

    def fill_flash(self):
        """In no time, as if it had been done before the boot."""
        stick.watchdog_us, watchdog_us, now_us = 0, stick.watchdog_us, stick.world.now_us
        fill_flash()
        stick.watchdog_us, stick.unfed_us, stick.world.now_us = watchdog_us, 0, now_us

    def spoil_flash(self):
        """Leave nothing of the filesystem, under a firmware that is running."""
        flash = stick.files.flash
        flash.stream.seek(0)
        for _ in range(flash.sectors):
            flash.stream.write(bytes(range(256)) * 16)

    def spoil_log(self, folder="/log"):
        """Replace every file of the log with rubbish."""
        for entry in list(os.ilistdir(folder)):
            path = folder + "/" + entry[0]
            self.spoil_log(path) if entry[1] & 0x4000 else files.write(path, b"\x37" * 55)

    def counts(self):
        return {
            "flash_operations": stick.files.flash.operations,
            "erases": stick.files.flash.erases,
            "refused_notifications": stick.bluetooth.refused_notifications,
            "packets": stick.network.sent,
            "calls": self._calls,
        }

    def advertisement(self):
        return [text(part) for part in stick.bluetooth.advertisement or ()]

    def connect(self, mtu):
        if not stick.bluetooth.connect(mtu):
            return None
        return [
            (text(uuid), [(text(one[0]), one[1], one[2]) for one in characteristics])
            for uuid, characteristics in stick.bluetooth.services
        ]

    def disconnect(self):
        stick.bluetooth.disconnect()

    def connection_event(self, writes, room):
        """The notifications carried, or None if the connection has gone."""
        radio = stick.bluetooth
        if radio.connection is None:
            return None
        for handle, data in writes:
            radio.write(handle, unhexlify(data))
        return [(handle, text(data)) for handle, data in radio.take_notifications(room)]

    def _take_turn(self):
        stick.world.now_us += self._stride_us
        now_us, written = stick.world.now_us, stick.console.drain()
        if self._faults and self._faults[0][0] <= now_us:
            stick.world.end_fault(self._faults.pop(0)[1])
        if written:
            self._written.append((now_us - self._began_us, text(written)))
        if now_us < self._until_us and not (self._until_line and b"\n" in written):
            return
        print(json.dumps((now_us - self._began_us, self._written)))
        self._running = False
        while not self._running:
            line = sys.stdin.readline()
            if not line:
                sys.exit()
            order, arguments = json.loads(line)
            answer = getattr(self, order)(*arguments)
            if not self._running:
                print(json.dumps(answer))

    def _describe(self):
        return {
            "chip_id": text(stick.chip_id),
            "name": name,
            "board": "5gw-trill",
            "generation": "5gw",
            "firmware": "0.1.0",
            "run": 1,
            "uptime_ms": stick.clock.ticks_ms(),
        }

    def _count(self, step=1):
        if step < 0:
            raise ValueError("the step must not be negative")
        self._calls += step
        return self._calls

    def _serve_one_link(self):
        stick.power_up()
        self._journal = Journal()
        try:
            if program == "ble":
                ble.serve(self._journal, self._describe, name, window_ms=1 << 28)
            console = Console(Server(self._journal, self._describe, {"count": self._count}))
            while True:
                console.poll(5)
                stick.clock.sleep_ms(5)
        except (Restart, KeyboardInterrupt):
            pass


puppet = Puppet()
stick.each_pass.append(puppet._take_turn)
while True:
    if program != "firmware":
        puppet._serve_one_link()
    elif stick.boot() is None:
        sys.exit("main.py returned")
