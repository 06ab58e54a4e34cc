"""A stick on the real interpreter that keeps step with a test, and a serial line to it."""

import json
import subprocess
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from tstick.domain.events import Battery, Boot, FaultStart, Heartbeat, Stamp, encode
from tstick.files.boards import load_board
from tstick.virtual.interpreter import micropython_command, stage

SCRIPT = Path(__file__).parents[1] / "firmware" / "scripts" / "lockstep_stick.py"
BYTE_S = 10 / 115_200
USB_LATENCY_S = 0.004
"""Assumed, each way."""

BOOT_NOISE = (
    b"\xff\x00\xfe#ets Jul 29 2019 12:21:46\r\n\r\nrst:0x1 (POWERON_RESET),boot:0x13 "
    b"(SPI_FAST_FLASH_BOOT)\r\nload:0x3fff0030,len:4892\r\nentry 0x400805b0\r\n#<"
)


class LockstepStick:
    """`log` is what the test has had it write: what a store must end up holding."""

    def __init__(self, process, program, name, seed):
        self.name = name
        self.log = []
        self._process = process
        self._ahead_s = 0.0
        self._ask([json.loads(load_board("5gw-trill").to_json()), name, seed, program])

    def order(self, order, *arguments):
        return self._ask([order, arguments])

    def run(self, seconds, console=b"", until_line=False):
        """The time that passed, which is whole passes, and what the console wrote, with when."""
        elapsed_us, written = self.order("run", round(seconds * 1e6), console.hex(), until_line)
        return elapsed_us / 1e6, [(at_us / 1e6, bytes.fromhex(data)) for at_us, data in written]

    def keep_up(self, seconds):
        """Let this much time pass on average, however it falls against the stick's passes."""
        self._ahead_s -= seconds
        if self._ahead_s < 0:
            self._ahead_s += self.run(-self._ahead_s)[0]

    def write_records(self, count):
        """Log a plausible mixture, in runs of 30 records."""
        new = [encode(_event(seq)) for seq in range(len(self.log), len(self.log) + count)]
        self.write_raw(new)

    def write_raw(self, raw_records):
        for start in range(0, len(raw_records), 200):
            self.order("append", [raw.hex() for raw in raw_records[start : start + 200]])
        self.log += raw_records

    def wipe(self):
        self.order("reset", True)
        self.log = []

    def _ask(self, question):
        self._process.stdin.write(json.dumps(question) + "\n")
        self._process.stdin.flush()
        line = self._process.stdout.readline()
        assert line[:1] in ("[", "{", "n"), line + self._process.stdout.read()
        return json.loads(line)


def _event(seq):
    run, step = divmod(seq, 30)
    at = Stamp(seq, run + 1, step * 300_000, seq * 300, seq * 300)
    if step == 0:
        return Boot(at, "sleep", firmware="5gw-trill 0.1.0")
    if step == 17:
        return FaultStart(at, "imu_reset")
    return Battery(at, 3900) if step % 7 == 0 else Heartbeat(at, shakes=seq, loop_hz=200)


@contextmanager
def lockstep_stick(program, name="TStick_501", seed=1):
    """Start one. `program` is "serial", "ble" or "firmware"."""
    command = [*micropython_command(), str(SCRIPT)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with (
        TemporaryDirectory() as folder,
        subprocess.Popen(command, env=stage(Path(folder)), **pipes) as process,
    ):
        yield LockstepStick(process, program, name, seed)


class HostKilled(BaseException):
    """Ends a sync at once, as a signal would."""


class Trouble:
    """Seeded mishaps on a link. `byte_rate` is a chance for each byte; the rest, for each piece."""

    def __init__(self, random=None, byte_rate=0.0, loss_rate=0.0, event_rate=0.0):
        self.happened = []
        self._random = random
        self._byte_rate, self._loss_rate, self._event_rate = byte_rate, loss_rate, event_rate

    def spoil(self, data):
        if self._happens(self._loss_rate, "lost piece"):
            return b""
        if self._happens(self._loss_rate / 2, "repeated piece"):
            return data * 2
        spoilt = bytearray()
        for byte in data:
            if self._happens(self._byte_rate, "corrupted byte"):
                spoilt.append(self._random.randrange(256))
            elif self._happens(self._byte_rate, "repeated byte"):
                spoilt += bytes((byte, byte))
            elif not self._happens(self._byte_rate, "dropped byte"):
                spoilt.append(byte)
        return bytes(spoilt)

    def strikes(self, event):
        return self._happens(self._event_rate, event)

    def _happens(self, rate, what):
        if rate and self._random.random() < rate:
            self.happened.append(what)
            return True
        return False


class SerialLine:
    """A transport at 115,200 baud, in the stick's time."""

    name = "the test line"
    cure = ""
    silence_s = 0.5

    def __init__(self, stick, trouble=None):
        self.stick = stick
        self.trouble = trouble or Trouble()
        self.requests = 0
        self.largest_write = 0
        self._now_s = 0.0
        self._line_free_s = 0.0
        self._arriving = []

    def clock_s(self):
        return self._now_s

    def write(self, data):
        self.requests += 1
        self._run(USB_LATENCY_S + len(data) * BYTE_S)
        self._run(0, self.trouble.spoil(data))

    def read(self, timeout_s):
        deadline_s = self._now_s + timeout_s
        while not self._arriving and self._now_s < deadline_s:
            self._run(min(0.05, deadline_s - self._now_s), until_line=True)
        if self.trouble.strikes("killed host"):
            raise HostKilled
        if self.trouble.strikes("reset"):
            self._now_s += self.stick.order("reset")[0] / 1e6
            return BOOT_NOISE
        if self._arriving and self._arriving[-1].endswith(b"\n"):
            # The stick is idle while a reply's last bytes are on their way.
            self._now_s = max(self._now_s, self._line_free_s) + USB_LATENCY_S
        arrived, self._arriving = self._arriving, []
        return b"".join(map(self.trouble.spoil, arrived))

    def close(self):
        pass

    def _run(self, seconds, console=b"", until_line=False):
        elapsed_s, written = self.stick.run(seconds, console, until_line)
        for at_s, data in written:
            self._line_free_s = max(self._line_free_s, self._now_s + at_s) + len(data) * BYTE_S
            self.largest_write = max(self.largest_write, len(data))
            self._arriving.append(data)
        self._now_s += elapsed_s
