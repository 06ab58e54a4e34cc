"""The model of NOR flash, and the file that holds it."""

import io
import re

import pytest

from tests.children import child_sharing
from tstick.errors import TStickError
from tstick.virtual.board.restart import Restart
from tstick.virtual.board.storage.flash import NorFlash
from tstick.virtual.flash_file import open_flash

ERASE = 6


def sector(partition):
    data = bytearray(4096)
    partition.readblocks(1, data, 0)
    return bytes(data)


def test_programming_only_clears_bits_until_the_sector_is_erased():
    flash = NorFlash(io.BytesIO(), sectors=2)
    partition = flash.connect()
    partition.writeblocks(1, b"\x0f", 0)
    partition.writeblocks(1, b"\xf3", 0)
    assert sector(partition)[:2] == b"\x03\xff"
    partition.ioctl(ERASE, 1)
    assert sector(partition) == b"\xff" * 4096
    assert (flash.erases, flash.operations) == (1, 3)


@pytest.mark.parametrize("seed", range(5))
def test_a_cut_tears_a_write_and_nothing_is_written_afterwards(seed):
    flash = NorFlash(io.BytesIO(), sectors=2, seed=seed)
    partition = flash.connect()
    flash.cut_power_at(1)
    with pytest.raises(Restart):
        partition.writeblocks(1, bytes(2000), 0)
    assert partition.writeblocks(1, bytes(4096), 0) < 0
    assert re.fullmatch(b"\0{0,1999}.\xff+", sector(flash.connect()), re.DOTALL)


@pytest.mark.parametrize("seed", range(5))
def test_a_cut_leaves_a_sector_half_erased(seed):
    flash = NorFlash(io.BytesIO(), sectors=2, seed=seed)
    partition = flash.connect()
    partition.writeblocks(1, bytes(4096), 0)
    flash.cut_power_at(1)
    with pytest.raises(Restart):
        partition.ioctl(ERASE, 1)
    assert sector(flash.connect()) not in (bytes(4096), b"\xff" * 4096)


@pytest.mark.parametrize("as_folder", [False, True])
@pytest.mark.parametrize("content", [b"my thesis", bytes(3 << 20)], ids=["small", "large"])
def test_another_file_is_refused_and_left_as_it_is(content, as_folder, tmp_path):
    (tmp_path / "thesis").write_bytes(content)
    for path in (tmp_path / "thesis", tmp_path):
        with pytest.raises(TStickError, match="a new path"), open_flash(path, "A", as_folder):
            pass
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [content]


@pytest.mark.parametrize("as_folder", [False, True])
def test_two_sticks_cannot_share_a_flash(as_folder, tmp_path):
    with (
        open_flash(tmp_path / "flash", "A", as_folder),
        pytest.raises(TStickError, match="Another virtual stick"),
        open_flash(tmp_path / "flash", "A", as_folder),
    ):
        pass


@pytest.mark.parametrize("as_folder", [False, True])
def test_a_closed_flash_is_free_while_another_sticks_process_is_starting(as_folder, tmp_path):
    path = tmp_path / "flash"
    with open_flash(path, "A", as_folder) as first:
        child = child_sharing(path / "state" if as_folder else path)
    with child, open_flash(path, "B", as_folder) as second:
        assert second.state == first.state


def test_the_chip_comes_from_the_first_name_and_stays_with_the_file(tmp_path):
    def chip_id(file, name):
        with open_flash(tmp_path / file, name, as_folder=False) as flash:
            return flash.state.chip_id

    (tmp_path / "empty").touch()
    assert chip_id("one", "A") == chip_id("one", "B") == chip_id("empty", "A")
    assert chip_id("one", "A") != chip_id("two", "B")
