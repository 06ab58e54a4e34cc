"""The host's client against the firmware's console, journal and server on MicroPython."""

import struct
from random import Random

import pytest

from tests.device.impostor import Impostor
from tests.device.lockstep import BOOT_NOISE, SerialLine, lockstep_stick
from tests.device.troubled_syncs import stored_records, sync_over, troubled_syncs
from tests.marks import needs_micropython
from tstick.device.client import Client, NoAnswerError, RefusedError
from tstick.device.sync import sync
from tstick.errors import TStickError
from tstick.store import Store, read_evidence
from tstick_firmware.shared import frames, protocol

pytestmark = needs_micropython


@pytest.fixture(scope="module")
def running_stick():
    with lockstep_stick("serial") as stick:
        yield stick


@pytest.fixture
def stick(running_stick):
    running_stick.wipe()
    running_stick.write_records(100)
    return running_stick


def test_a_sync_copies_the_log_and_a_second_only_says_hello(stick, store_path):
    assert sync_over(SerialLine(stick), store_path).new_records == 100
    assert stored_records(store_path) == stick.log
    line = SerialLine(stick)
    assert sync_over(line, store_path).new_records == 0
    assert line.requests == 1


def test_two_laptops_sync_one_stick_independently(stick, tmp_path):
    first, second = tmp_path / "first.sqlite", tmp_path / "second.sqlite"
    added = []
    for path in (first, second, first, second):
        added.append(sync_over(SerialLine(stick), path).new_records)
        assert stored_records(path) == stick.log
        stick.write_records(10)
    assert added == [100, 110, 20, 20]


def test_a_wiped_stick_keeps_its_history(stick, store_path):
    sync_over(SerialLine(stick), store_path)
    stick.wipe()
    stick.write_records(7)
    sync_over(SerialLine(stick), store_path)
    logs = read_evidence(store_path).logs
    assert [len(log.events) for log in logs] == [100, 7]
    assert logs[0].source.chip_id == logs[1].source.chip_id


def test_a_log_wiped_in_mid_sync_is_not_mixed_with_the_old_one(stick, store_path):
    old_log = stick.log

    def wipe(_done, _total):
        stick.wipe()
        stick.write_records(100)

    with Store.open(store_path) as store, pytest.raises(RefusedError, match="another log"):
        sync(Client(SerialLine(stick)), store, wipe)
    stored = stored_records(store_path)
    assert 0 < len(stored) < 100
    assert stored == old_log[: len(stored)]


def test_a_log_shorter_than_the_stores_copy_is_reported(stick, store_path):
    source = sync_over(SerialLine(stick), store_path).source
    with Store.open(store_path) as store:
        store.add_records(source, [], 130)
    (warning,) = sync_over(SerialLine(stick), store_path).warnings
    assert "next 30 records" in warning


def test_syncs_over_a_bad_line_end_with_the_store_equal_to_the_log(store_path):
    wrong, mishaps = troubled_syncs("serial", range(15, 35), store_path)
    assert wrong == []
    assert {"corrupted byte", "dropped byte", "repeated byte", "reset", "killed host"} <= {*mishaps}


def test_bulk_sync_fills_85_percent_of_the_line_without_overfilling_the_uart(stick, store_path):
    stick.write_records(400)
    line = SerialLine(stick)
    sync_over(line, store_path)
    assert sum(map(len, stick.log)) / (line.clock_s() * 11_520) >= 0.85
    assert line.largest_write <= 128


def test_a_command_whose_reply_was_lost_runs_once(stick):
    class LosesFirstReply(SerialLine):
        def read(self, timeout_s):
            data = super().read(timeout_s)
            return data if self.requests > 1 else b""

    before = stick.order("counts")["calls"]
    line = LosesFirstReply(stick)
    assert Client(line).call("count", step=5) == before + 5
    assert (line.requests, stick.order("counts")["calls"]) == (2, before + 5)


@pytest.mark.parametrize(
    ("name", "arguments", "reason"),
    [
        ("count", {"step": -1}, "refused: the step must not be negative."),
        ("count", {"stride": 1}, "TypeError"),
        ("erase", {}, "unknown command"),
        ("count", {"step": "x" * 400}, "too much"),
    ],
)
def test_a_bad_command_is_refused_with_its_reason(stick, name, arguments, reason):
    with pytest.raises(TStickError, match=reason):
        Client(SerialLine(stick)).call(name, **arguments)


def test_no_bytes_restart_the_stick_or_touch_its_flash(stick, store_path):
    random = Random(1)
    before = stick.order("counts")["flash_operations"]
    began_ms = Client(SerialLine(stick)).hello().uptime_ms
    log_id = bytes.fromhex(Client(SerialLine(stick)).hello().log_id)
    elapsed_s = 0
    for _ in range(300):
        junk = random.randbytes(random.choice([0, 3, 14, 200]))
        body = random.choice([junk, log_id + junk, b'["count",' + junk, b"[" * 300, b"[[],{}]"])
        request = struct.pack("<BI", random.randrange(5), random.getrandbits(32)) + body
        framed = frames.encode(frames.REQUEST, request[: random.choice([2, 999, 999])])
        elapsed_s += stick.run(0.06, random.choice([framed, junk, b"#>" + junk + b"\n"]))[0]
    assert sync_over(SerialLine(stick), store_path).hello.uptime_ms >= began_ms + elapsed_s * 1000
    assert stick.order("counts")["flash_operations"] == before
    assert stored_records(store_path) == stick.log


def test_ctrl_c_after_silence_still_stops_the_firmware(stick):
    stick.run(5)
    stick.run(0.1, b"\r\x03")
    assert Client(SerialLine(stick)).hello().uptime_ms < 5000


@pytest.mark.parametrize("chatter", [b"", BOOT_NOISE, b"#<AAAA", b"$GPGGA,123519\r\n"])
def test_a_silent_or_chattering_device_is_given_up_on(chatter):
    link = Impostor(lambda _: chatter)
    with pytest.raises(NoAnswerError, match=r"No T-Stick answers on COM4\. Is it a T-Stick"):
        Client(link).hello()
    assert link.clock_s() < 16


@pytest.mark.parametrize(
    ("body", "message"),
    [(b'{"protocol":2}', "newer"), (b'{"protocol":1}', "no sense"), (b"[", "no sense")],
)
def test_a_greeting_that_cannot_be_read_is_explained(body, message):
    link = Impostor(
        lambda asked: frames.encode(frames.REPLY, asked[: protocol.HEADER_BYTES] + body)
    )
    with pytest.raises(TStickError, match=message):
        Client(link).hello()
