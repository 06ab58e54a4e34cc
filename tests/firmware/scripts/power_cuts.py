"""Cut the power at flash operations of the whole firmware, and boot it on what is left.

The workload is played once, noting each program and erase. The flash at any cut is then the
operations before it and a torn copy of that one, so no cut needs the workload played again.
"""

import gc
import io
import json
import sys
from binascii import hexlify, unhexlify

from board.director import Director
from board.restart import Restart
from board.stick import Stick
from board.storage.flash import NorFlash
from board.storage.littlefs import Littlefs

given = json.load(sys.stdin)


class NotedFlash(NorFlash):
    notes = None  # a file, because a full heap makes every later allocation slow

    def read_into(self, address, buffer):
        # Allocates nothing: a boot makes thousands of reads, and this heap is large and broken up.
        self.stream.seek(address)
        self.stream.readinto(buffer)

    def program(self, address, data):
        self._note(address, hexlify(data).decode())
        super().program(address, data)

    def erase(self, sector):
        self._note(sector, None)
        super().erase(sector)

    def _note(self, place, data):
        if self.notes is not None:
            truth = len(committed), len(endings) + 1, stick.clock.ticks_ms() / 1000
            self.notes.write(json.dumps((place, data, truth)) + "\n")


SECTORS = 128  # few, so that the workload reuses them and a torn erase has something to spoil
flash = NotedFlash(io.BytesIO(), SECTORS)
image = NorFlash(open("image", "w+b"), SECTORS)  # noqa: SIM115
notes = open("notes", "w+")  # noqa: SIM115
buffer = bytearray(8 * 4096)
stick = Stick(given["profile"], 1, Littlefs(flash))
stick.write_json("/board.json", given["profile"])

import struct  # noqa: E402

from log_audit import complaints, next_after, read_all, shrink_quotas  # noqa: E402

from tstick_firmware.log.journal import Journal  # noqa: E402
from tstick_firmware.run import startup  # noqa: E402
from tstick_firmware.shared import records  # noqa: E402

committed = []
log_ids = set()
endings = []
journals = []
found = []  # what a host could read after the boot that follows a cut


class WatchedJournal(Journal):
    """Notes each record at the moment a host could first have read it."""

    def __init__(self):
        super().__init__()
        journals[:] = [self]
        if flash.notes is not None:
            log_ids.add(self.log_id)
            committed.extend(read_all(self, next_after(committed)))

    def append(self, *record):
        written = super().append(*record)
        if flash.notes is not None:
            committed.extend(read_all(self, next_after(committed)))
        return written


def copy(source, target):
    source.stream.seek(0)
    target.stream.seek(0)
    while source.stream.readinto(buffer):
        target.stream.write(buffer)


def stop_after_a_few_passes():
    stick.world.now_us += 100_000
    if stick.passes == 10:
        found[:] = read_all(journals[0])
        stick.restart("power_loss")


def stamp_of(record):
    return struct.unpack_from(records.STAMP, record, records.ENVELOPE_BYTES)


def check_boot(committed_count, run, uptime_s):
    """What is wrong after a boot, and how much of the uptime before the cut is missing."""
    stick.last_restart = "power_loss"
    stick.passes = 0
    cause = stick.boot()
    if cause != "power_loss" or stick.passes < 10 or journals[0].problem:
        return ["did not run: %s %s" % (cause, journals[0].problem)], 0
    wrong = complaints(found, committed[:committed_count])
    if committed_count and {journals[0].log_id} != log_ids:
        wrong.append("the log ID changed")
    new_boot = max(index for index, record in enumerate(found) if record[2] == records.BOOT)
    if records.seq_at(found[new_boot]) < next_after(committed[:committed_count]):
        wrong.append("the boot was not logged")
    before = {stamp[0]: stamp for stamp in map(stamp_of, found[:new_boot])}
    if before.get(run - 1) != last_stamps.get(run - 1):
        wrong.append("the end of the run before was lost")
    if before and stamp_of(found[new_boot])[3] < before[max(before)][3]:
        wrong.append("the total went back")
    return wrong, uptime_s - (before[run][1] if run in before else 0)


shrink_quotas()
startup.Journal = WatchedJournal
startup.unload = lambda _name: None  # or `shrink_quotas` is undone, and each boot compiles again
stick.halt("power_loss")
copy(flash, image)

flash.notes = notes
stick.at_restart.append(lambda: endings.append(stick.last_restart))
director = Director(stick)
for run in given["runs"]:
    director.play(run)
flash.notes = None
stick.power_up()
oldest_seq = records.seq_at(read_all(Journal())[0])
stick.halt("power_loss")

last_stamps = {stamp[0]: stamp for stamp in map(stamp_of, committed)}
stick.each_pass[:] = [stop_after_a_few_passes]
for fault in stick.world.faults[:]:
    stick.world.end_fault(fault)
outcome = {"programs": 0, "erases": 0, "wrong": [], "most_missing_s": 0}
notes.seek(0)
for index, line in enumerate(notes):
    place, data, truth = json.loads(line)
    erasing = data is None
    operation = NorFlash.erase if erasing else NorFlash.program
    arguments = (place,) if erasing else (place, unhexlify(data))
    if index % given["erase_step" if erasing else "program_step"] == 0:
        gc.collect()  # or what each boot leaves behind would fragment the heap
        copy(image, flash)
        flash.cut_power_at(1)
        try:
            operation(flash, *arguments)
        except Restart:
            outcome["erases" if erasing else "programs"] += 1
        wrong, missing_s = check_boot(*truth)
        outcome["wrong"] += ["operation %d: %s" % (index, text) for text in wrong]
        outcome["most_missing_s"] = max(outcome["most_missing_s"], missing_s)
    operation(image, *arguments)
outcome.update(operations=index + 1, records=len(committed), oldest_seq=oldest_seq)
print(json.dumps(outcome))
