"""Tell a capture's kind from what it holds, whatever its name."""

import zlib
from itertools import islice
from pathlib import Path

from tstick.errors import TStickError
from tstick.listen.captures.capture import Capture, opened
from tstick.listen.captures.pcap import PCAP_MAGICS, PCAPNG_MAGIC, Pcap, Pcapng
from tstick.listen.captures.printed import Oscdump, Protokol, lines_of
from tstick.listen.captures.recording import MAGIC, Recording

_LINES_TRIED = 200


def open_capture(path: Path) -> Capture:
    """The reader for this file."""
    try:
        with opened(path) as file:
            opening = file.read(len(MAGIC))
            if not opening:
                raise TStickError(f"{path} is empty.")
            if opening == MAGIC:
                return Recording(path)
            if opening[:4] in PCAP_MAGICS:
                return Pcap(path)
            if opening.startswith(PCAPNG_MAGIC) and b"\x1a" in opening[8:12]:
                return Pcapng(path)
            file.seek(0)
            for line in islice(lines_of(file), _LINES_TRIED):
                if Protokol.LINE.fullmatch(line):
                    return Protokol(path)
                if Oscdump.LINE.fullmatch(line):
                    return Oscdump(path)
    except (EOFError, zlib.error) as error:
        raise TStickError(f"{path}: its compressed data are cut short or damaged.") from error
    raise TStickError(
        f"{path} is not a capture. Give a file from --record, a pcap or pcapng, the text of "
        "oscdump, or a Protokol log."
    )
