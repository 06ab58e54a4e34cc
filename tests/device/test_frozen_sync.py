"""Each side against the other side of the first release, as a recorded sync shows it."""

import json
import struct
import zlib
from base64 import b64decode, b64encode
from pathlib import Path

from tests.device.impostor import Impostor
from tests.device.lockstep import lockstep_stick
from tests.device.troubled_syncs import stored_records, sync_over
from tests.marks import needs_micropython


def payload(line):
    data = b64decode(line[2:].rstrip(b"\n"), validate=True)
    assert zlib.crc32(data[:-4]) == int.from_bytes(data[-4:], "little")
    return data[:-4]


def framed(marker, data):
    return marker + b64encode(data + struct.pack("<I", zlib.crc32(data))) + b"\n"


LINES = (Path(__file__).parent / "frozen" / "sync-1.txt").read_bytes().splitlines()[1:]
GREETING, *READS = zip(map(payload, LINES[::2]), map(payload, LINES[1::2]), strict=True)


@needs_micropython
def test_the_first_hosts_requests_get_the_answers_that_they_always_got():
    with lockstep_stick("serial") as stick:

        def answer(request):
            written = stick.run(1, framed(b"#>", request))[1]
            return b"".join(piece for _, piece in written)

        stick.write_records(40)
        greeting = payload(answer(GREETING[0]))
        said, used_to_say = json.loads(greeting[5:]), json.loads(GREETING[1][5:])
        assert greeting[:5] == GREETING[1][:5]
        for key in used_to_say.keys() - {"log_id", "uptime_ms"}:
            assert said[key] == used_to_say[key]
        for request, reply in READS:
            for_this_log = request[:5] + bytes.fromhex(said["log_id"]) + request[13:]
            assert answer(for_this_log) == framed(b"#<", reply)


def test_a_stick_that_answers_as_the_first_firmware_did_is_synced(store_path):
    # It looked no further than a request's count of bytes, and never sent more than here.
    replies = {asked[:1] + asked[5:17]: reply for asked, reply in (GREETING, *READS)}
    link = Impostor(lambda asked: framed(b"#<", asked[:5] + replies[asked[:1] + asked[5:17]][5:]))
    assert sync_over(link, store_path).new_records == 40
    assert b"".join(stored_records(store_path)) == b"".join(reply[5:-4] for _, reply in READS)
