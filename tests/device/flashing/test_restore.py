import hashlib
import json

import pytest

from tests.device.flashing.images import FLASH_BYTES, stock_flash
from tstick.device.flashing.backups import first_backup
from tstick.device.flashing.loader import Chip


def saved(folder, chip_id, day="20260101"):
    path = folder / f"{chip_id}-{day}-120000.bin"
    path.write_bytes(stock_flash("esp32s3"))
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    label = {"chip_id": chip_id, "module": "esp32s3", "flash_bytes": FLASH_BYTES, "sha256": digest}
    path.with_suffix(".json").write_text(json.dumps(label))
    return path


@pytest.mark.usefixtures("impatient")
def test_another_sticks_backup_is_refused_even_under_this_sticks_name(plug_in, tstick, tmp_path):
    bench = plug_in("5gw-trill")
    for path in tmp_path.glob(saved(tmp_path, "0253494d0000").stem + ".*"):
        path.rename(path.with_stem(f"{bench.chip_id}-20260101-120000"))
    said = tstick("restore", "--port", bench.port, "--backups", tmp_path, fails=True).output
    assert "is from another stick: chip 0253494d0000" in said
    assert not bench.rom.erased


def test_a_backup_that_has_changed_is_refused(tstick, tmp_path):
    path = saved(tmp_path, "0253494d0000")
    path.write_bytes(path.read_bytes()[:-1])
    assert "has changed" in tstick("restore", path, "--port", "absent", fails=True).output


def test_a_backup_without_its_label_is_refused(tstick, tmp_path):
    path = saved(tmp_path, "0253494d0000")
    path.with_suffix(".json").unlink()
    assert "Copy both files" in tstick("restore", path, "--port", "absent", fails=True).output


def test_the_default_backup_is_this_sticks_oldest(tmp_path):
    saved(tmp_path, "0253494d0000", day="20250101")
    saved(tmp_path, "0253494d0001", day="20260301")
    oldest = saved(tmp_path, "0253494d0001", day="20260201")
    assert first_backup(Chip("esp32s3", "0253494d0001", FLASH_BYTES), tmp_path) == oldest
