"""Cut the power at flash operations of the whole firmware, and boot it on what is left.

The workload is played once, noting each program and erase. The flash at any cut is then the
operations before it and a torn copy of that one, so no cut needs the workload played again.
"""

import json
import sys

from board.director import Director
from board.flash import NorFlash
from board.littlefs import Littlefs
from board.restart import Restart
from board.stick import Stick

given = json.load(sys.stdin)


class NotedFlash(NorFlash):
    operations_noted = None

    def program(self, address, data):
        self._note(NorFlash.program, address, bytes(data))
        super().program(address, data)

    def erase(self, sector):
        self._note(NorFlash.erase, sector)
        super().erase(sector)

    def _note(self, operation, *arguments):
        if self.operations_noted is not None:
            truth = len(committed), len(boots), stick.clock.ticks_ms() / 1000
            self.operations_noted.append((operation, arguments, truth))


SECTORS = 128  # few, so that the workload reuses them and a torn erase has something to spoil
flash = NotedFlash(open("flash", "w+b"), SECTORS)  # noqa: SIM115
image = NorFlash(open("image", "w+b"), SECTORS)  # noqa: SIM115
buffer = bytearray(8 * 4096)
stick = Stick(given["profile"], 1, Littlefs(flash))
stick.write_json("/board.json", given["profile"])

import struct  # noqa: E402

from log_audit import complaints, read_all, shrink_quotas  # noqa: E402

from tstick_firmware import records, startup  # noqa: E402
from tstick_firmware.log.journal import Journal  # noqa: E402

committed = []
log_ids = set()
boots = []
journals = []


class WatchedJournal(Journal):
    """Notes each record at the moment a host could first have read it."""

    def __init__(self):
        super().__init__()
        journals[:] = [self]
        if flash.operations_noted is not None:
            log_ids.add(self.log_id)
            committed.extend(read_all(self, len(committed)))

    def append(self, *record):
        written = super().append(*record)
        if flash.operations_noted is not None:
            committed.extend(read_all(self, len(committed)))
        return written


def boot():
    """Like `Stick.boot`, but the firmware is not compiled anew, and keeps its small quotas."""
    stick.power_up()
    boots.append(stick.last_restart)
    try:
        startup.main()
    except Restart:
        return stick.last_restart


def copy(source, target):
    source.stream.seek(0)
    target.stream.seek(0)
    while source.stream.readinto(buffer):
        target.stream.write(buffer)


def stop_after_a_few_passes():
    stick.world.now_us += 100_000
    if stick.passes == 10:
        stick.restart("power_loss")


def stamp_of(record):
    return struct.unpack_from(records.STAMP, record, records.ENVELOPE_BYTES)


def check_boot(committed_count, run, uptime_s):
    """What is wrong after a boot, and how much of the uptime before the cut is missing."""
    stick.last_restart = "power_loss"
    stick.passes = 0
    cause = boot()
    stick.power_up()
    found = read_all(journals[0] if journals[0].problem else Journal())
    stick.halt("power_loss")
    wrong = complaints(found, committed[:committed_count])
    if cause != "power_loss" or stick.passes < 10 or journals[0].problem:
        wrong.append("did not run: %s %s" % (cause, journals[0].problem))
    if committed_count and {journals[0].log_id} != log_ids:
        wrong.append("the log ID changed")
    new_boot = max(index for index, record in enumerate(found) if record[2] == records.BOOT)
    if records.seq_at(found[new_boot]) < committed_count:
        wrong.append("the boot was not logged")
    before = {stamp[0]: stamp for stamp in map(stamp_of, found[:new_boot])}
    if before.get(run - 1) != last_stamps.get(run - 1):
        wrong.append("the end of the run before was lost")
    if before and stamp_of(found[new_boot])[3] < before[max(before)][3]:
        wrong.append("the total went back")
    return wrong, uptime_s - (before[run][1] if run in before else 0)


shrink_quotas()
startup.Journal = WatchedJournal
stick.boot = boot
stick.halt("power_loss")
copy(flash, image)

flash.operations_noted = operations = []
director = Director(stick)
for run in given["runs"]:
    director.play(run)
flash.operations_noted = None
stick.power_up()
oldest_seq = records.seq_at(read_all(Journal())[0])
stick.halt("power_loss")

last_stamps = {stamp[0]: stamp for stamp in map(stamp_of, committed)}
stick.each_pass[:] = [stop_after_a_few_passes]
for fault in stick.world.faults[:]:
    stick.world.end_fault(fault)
outcome = {"programs": 0, "erases": 0, "wrong": [], "most_missing_s": 0}
for index, (operation, arguments, truth) in enumerate(operations):
    erasing = operation is NorFlash.erase
    if index % given["erase_step" if erasing else "program_step"] == 0:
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
outcome.update(operations=len(operations), records=len(committed), oldest_seq=oldest_seq)
print(json.dumps(outcome))
