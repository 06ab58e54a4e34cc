"""A whole stick behind one port: its ROM loader, and whatever its flash then boots.

A pty has no DTR or RTS, so a loader's SYNC packet stands for the reset into the loader, and any
other traffic for the reset out of it.
"""

import os
import select
import threading
from contextlib import ExitStack, contextmanager, suppress

from tests.device.flashing.images import BANNER, OFFSETS, stock_flash
from tests.device.flashing.rom_loader import RomLoader, slip, unslip
from tstick.files.boards import load_board
from tstick.virtual.flash_file import IMAGE_BYTES, chip_id_for, open_flash
from tstick.virtual.stick import serve_bare
from tstick.virtual.terminal import open_terminal

FILESYSTEM = slice(0x200000, 0x200000 + IMAGE_BYTES)
SYNC_START = b"\xc0\x00\x08\x24\x00"


class Bench:
    """`unplug_on(packet)` may end the port in the loader; `cut_after` bytes, in MicroPython."""

    def __init__(self, board, name, folder):
        self.chip_id = chip_id_for(name)
        self.module = load_board(board).module
        self.rom = RomLoader(self.module, self.chip_id, stock_flash(self.module))
        self.unplug_on = lambda packet: False
        self.cut_after = None
        self._board, self._name, self._file = board, name, folder / f"{name}.flash"
        self._thread = None

    def plug_in(self):
        self.unplug()
        cable = ExitStack()
        terminal = cable.enter_context(open_terminal())
        # A freed pty's number goes to the next that opens, which a retry must never reach.
        link = self._file.with_suffix(".port")
        link.symlink_to(terminal.port)
        cable.callback(link.unlink)
        self.port, self._plugged = str(link), True
        self._thread = threading.Thread(target=self._run, args=(cable, terminal.stick_fd))
        self._thread.start()

    def unplug(self):
        """Afterwards `rom.flash` holds all that MicroPython wrote."""
        self._plugged = False
        if self._thread:
            self._thread.join()

    def _run(self, cable, fd):
        with cable:
            heard = b""
            while self._plugged:
                heard += _receive(fd)
                if heard.startswith(b"\xc0"):
                    heard = self._be_loader(fd, heard)
                elif heard and self._boots_micropython():
                    heard = self._be_micropython(fd, heard)
                else:
                    heard = heard[heard.index(b"\xc0") :] if b"\xc0" in heard else b""

    def _be_loader(self, fd, heard):
        while heard.startswith(b"\xc0") and (end := heard.find(b"\xc0", 1)) > 0:
            packet, heard = unslip(heard[1:end]), heard[end + 1 :]
            if self.unplug_on(packet):
                self._plugged = False
                break
            _send(fd, b"".join(map(slip, self.rom.answer(packet))))
        return heard

    def _boots_micropython(self):
        flash = self.rom.flash
        bootable = flash[OFFSETS[self.module]] == 0xE9 and BANNER in flash
        return bootable and not self.rom.stays_in_loader

    def _be_micropython(self, fd, heard):
        filesystem = self.rom.flash[FILESYSTEM]
        if filesystem[8:16] != b"littlefs" and filesystem[:4096] != b"\xff" * 4096:
            return b""  # MicroPython will not format over what it does not recognise
        with self._virtual_stick() as inner:
            while self._plugged and SYNC_START not in heard:
                _send(inner, heard)
                if self.cut_after is not None:
                    self.cut_after -= len(heard)
                    if self.cut_after < 0:
                        self._plugged, self.cut_after = False, None
                select.select([fd, inner], [], [], 0.05)
                _send(fd, _receive(inner, 0))
                heard = _receive(fd, 0)
        return heard

    @contextmanager
    def _virtual_stick(self):
        self._file.unlink(missing_ok=True)
        with open_flash(self._file, self._name, as_folder=False), self._file.open("r+b") as file:
            file.write(self.rom.flash[FILESYSTEM])
        with serve_bare(self._board, self._file) as stick:
            inner = os.open(stick.port, os.O_RDWR | os.O_NOCTTY)
            try:
                yield inner
            finally:
                os.close(inner)
        self.rom.flash[FILESYSTEM] = self._file.read_bytes()[:IMAGE_BYTES]


def _receive(fd, timeout_s=0.05):
    return os.read(fd, 65536) if select.select([fd], [], [], timeout_s)[0] else b""


def _send(fd, data):
    """What nobody reads is lost, as on a serial line."""
    with suppress(OSError):
        while data and select.select([], [fd], [], 5)[1]:
            data = data[os.write(fd, data[:2048]) :]
