"""The journal on littlefs over NOR flash. Runs the case named on standard input."""

import gc
import json
import os
import sys
from binascii import crc32, hexlify, unhexlify

from board.chance import Chance
from board.restart import Restart
from board.storage.flash import NorFlash
from board.storage.littlefs import Littlefs

name, arguments = json.load(sys.stdin)
SECTORS = {"steps": 112, "cut_upgrades": 48, "recordings": 112, "cut_recordings": 112}.get(
    name, 512
)
flash = NorFlash(open("flash", "w+b"), SECTORS)  # noqa: SIM115
filesystem = Littlefs(flash)

from log_audit import complaints, fill_flash, next_after, read_all, shrink_quotas  # noqa: E402

from tstick_firmware.log import archive, files  # noqa: E402
from tstick_firmware.log.journal import Journal  # noqa: E402
from tstick_firmware.shared import records  # noqa: E402

BATTERY = (3900, 80, -150, 1900, 2000, 100, 25, 40)


def boot():
    filesystem.mount(None)
    return Journal()


def stamp(seconds, run=1):
    return (run, seconds, 0, seconds, seconds)


def beat(shakes=0):
    return (shakes, 0, 0, 0, 0, 200, 0, 3900, 80, 0)


def fault(journal, seconds, run=1):
    return journal.append(records.FAULT_START, stamp(seconds, run), (0, 0, 0, 0, 0))


def beats(journal, count):
    first = journal.next_seq
    return [journal.append(records.HEARTBEAT, stamp(first + n), beat()) for n in range(count)]


def used_bytes():
    block_bytes, _, blocks, free = os.statvfs("/")[:4]
    return (blocks - free) * block_bytes


def state(journal):
    return {
        "log_id": hexlify(journal.log_id).decode(),
        "next_seq": journal.next_seq,
        "problem": journal.problem,
        "dropped": journal.dropped,
        "last_stamp": journal.last_stamp,
        "last_heartbeat": journal.last_heartbeat,
        "records": [hexlify(record).decode() for record in read_all(journal)],
    }


def write(path, data):
    for end in range(1, len(path)):
        if path[end] == "/":
            files.make_folder(path[:end])
    files.write(path, unhexlify(data))


def read(path):
    with open(path, "rb") as file:
        return hexlify(file.read()).decode()


def spoil(path, offset):
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(b"\x00\x35\xff")


def stick_bits(offset):
    """The next program at this place in a sector leaves its last byte wrong."""

    def program(address, data):
        if address % 4096 == offset:
            del flash.program
            data = bytes(data[:-1]) + bytes((data[-1] ^ 1,))
        NorFlash.program(flash, address, data)

    flash.program = program


_PLAIN_STEPS = {
    "write": write,
    "spoil": spoil,
    "remove": files.remove,
    "fill": fill_flash,
    "stick_bits": stick_bits,
    "shrink": shrink_quotas,
}
_QUESTIONS = {"erases": lambda: flash.erases, "list": os.listdir, "read": read}


def steps(*script):
    """Do a list of [step, arguments...], and give the state at each "look"."""
    journal, seen = boot(), []
    for step, *given in script:
        if step == "boot":
            journal = boot()
        elif step == "beats":
            beats(journal, *given)
        elif step == "fault":
            fault(journal, *given)
        elif step == "beat":
            journal.append(records.HEARTBEAT, stamp(given[0]), beat(given[1]))
        elif step == "checkpoint":
            journal.checkpoint(stamp(given[0]), beat(given[1]))
        elif step == "look":
            seen.append(state(journal))
        elif step == "tidy":
            while journal.tidy():
                pass
        elif step == "checkpoints":
            for seconds in range(*given):
                journal.checkpoint(stamp(seconds), beat())
        elif step in _QUESTIONS:
            seen.append(_QUESTIONS[step](*given))
        else:
            _PLAIN_STEPS[step](*given)
    return seen


def erases(thousands):
    """For each thousand records, written one at a time."""
    journal, counts = boot(), []
    for _ in range(thousands):
        before = flash.erases
        assert all(beats(journal, 1000))
        counts.append(flash.erases - before)
    return counts


def hours_of_use(hours, full_pages=None):
    """Runs of two hours, each with a fault that starts at its half hour."""
    archive.FULL_PAGES = full_pages or archive.FULL_PAGES
    journal, most_bytes = boot(), 0
    for run in range(hours // 2):
        began_s = run * 7200
        for uptime_s in range(0, 7201, 300):
            at = (run + 1, uptime_s, 0, began_s + uptime_s, began_s + uptime_s)
            if uptime_s:
                journal.append(records.HEARTBEAT, at, beat())
            else:
                journal.append(records.BOOT, at, (1, 0, 0, 0, 80), b"5gw-trill 0.1.0")
            if uptime_s % 1800 == 300:
                journal.append(records.BATTERY, at, BATTERY)
            if uptime_s == 1800:
                journal.append(records.FAULT_START, at, (0, 0, 0, 0, 0))
                for part in range(4):
                    journal.keep_signals(at, (part,), bytes(128))
        while journal.tidy():
            pass
        if run % 8 == 0:
            most_bytes = max(most_bytes, used_bytes())
    # Records left strewn among garbage would leave no room for the long list of them.
    gc.collect()
    gc.threshold(256 * 1024)
    return dict(state(boot()), most_bytes=max(most_bytes, used_bytes()))


def read_signals(journal):
    found, seq = [], records.SIGNALS_FROM
    while batch := list(journal.signals_from(seq))[:-1]:
        found += batch
        seq = next_after(batch)
    return found


def recorded_fault(journal, seconds):
    fault(journal, seconds)
    for part in range(4):
        journal.keep_signals(stamp(seconds), (part,), bytes(128))
        _notice_cut()


def recordings(count, then_fill=False):
    """That many recorded faults, each followed by a rest. Then the log may run short of flash."""
    journal = boot()
    for seconds in range(count):
        recorded_fault(journal, seconds)
        while journal.tidy():
            pass
    if then_fill:
        files.write("/mine", bytes(4096 * (os.statvfs("/")[3] - 12)))
        beats(journal, 12 * 74)
    journal = boot()
    seconds = [record[11] for record in read_signals(journal)]
    return dict(state(journal), recorded=seconds, thinned=os.listdir("/log/thin"))


def erases_with_recordings(thousands):
    """For each thousand records, of runs of two hours with a recorded fault in each."""
    journal, counts, written, before = boot(), [], 0, flash.erases
    while len(counts) < thousands:
        assert all(beats(journal, 29))
        recorded_fault(journal, 0)
        while journal.tidy():
            pass
        written += 34
        if written >= 1000:
            counts.append((flash.erases - before) * 1000 / written)
            written, before = 0, flash.erases
    return counts


def cut_recordings(cuts, seed):
    """What is wrong with the recorder's records after each of so many cuts."""
    chance, seen, wrong, seconds = Chance(seed), {}, [], 0
    boot()
    for cut in range(cuts):
        flash.cut_power_at(chance.between(1, 200 if cut % 3 else 8))
        try:
            journal = boot()
            _notice_cut()
            found = read_signals(journal)
            numbers = [records.seq_at(record) for record in found]
            if numbers != sorted(set(numbers)) or next_after(found) != journal.signals_seq:
                wrong.append("out of order")
            if set(sorted(seen)[-300:]) - set(numbers):
                wrong.append("a record lost")
            for seq, record in zip(numbers, found):
                if seen.setdefault(seq, crc32(record[:-4])) != crc32(record[:-4]):
                    wrong.append("a number twice")
            while True:
                seconds += 1
                recorded_fault(journal, seconds)
                journal.tidy()
                _notice_cut()
        except Restart:
            pass
    return {"wrong": wrong, "records": len(seen)}


def _notice_cut():
    # Closing a file on dead flash raises OSError in place of the Restart under way.
    if flash.partition is None:
        raise Restart("power_loss")


def cut_after_cut(cuts, seed):
    """One flash suffers every cut, some while it recovers from the one before."""
    shrink_quotas()
    chance, committed, wrong, log_ids, seconds = Chance(seed), [], [], set(), 0
    for cut in range(cuts):
        flash.cut_power_at(chance.between(1, 300 if cut % 2 else 3))
        try:
            journal = boot()
            _notice_cut()
            found = read_all(journal)
            wrong += complaints(found, committed) + [journal.problem] * bool(journal.problem)
            committed += [
                record for record in found if records.seq_at(record) >= next_after(committed)
            ]
            log_ids.add(journal.log_id)
            while True:
                seconds += 1
                choice = chance.between(0, 5)
                if seconds % 50 == 0:
                    journal.tidy()
                    _notice_cut()
                if choice == 0:
                    journal.checkpoint(stamp(seconds), beat())
                    _notice_cut()
                    continue
                kind, body = (
                    (records.CRASH, ()) if choice == 1 else (records.HEARTBEAT, beat(seconds))
                )
                tail = bytes(chance.between(0, 130) if kind == records.CRASH else 0)
                seq = journal.next_seq
                written = journal.append(kind, stamp(seconds), body, tail)
                _notice_cut()
                assert written
                committed.append(records.pack(kind, seq, stamp(seconds), body, tail))
        except Restart:
            pass
    return {"wrong": wrong, "records": len(committed), "log_ids": len(log_ids)}


def cut_upgrades(old_files, step):
    """The log after a cut at one in `step` operations of the first boot on these files."""
    filesystem.mount(None)
    for path, data in old_files.items():
        write(path, data)
    flash.stream.seek(0)
    image, outcomes, cuts = flash.stream.read(), [], 0
    while True:
        flash.stream.seek(0)
        flash.stream.write(image)
        flash.cut_power_at(1 + cuts * step)
        try:
            boot()
            _notice_cut()
            return {"cuts": cuts, "outcomes": outcomes}
        except Restart:
            cuts += 1
        journal = boot()
        # Without their numbers, since a cut may leave a gap before the checkpoint's.
        found = b"".join(record[7:-4] for record in read_all(journal))
        left = sorted(name for name in os.listdir("/log") if not name.startswith("signals"))
        outcome = [hexlify(journal.log_id).decode(), journal.problem, crc32(found), left]
        if outcome not in outcomes:
            outcomes.append(outcome)
        gc.collect()


print(json.dumps(globals()[name](*arguments)))
