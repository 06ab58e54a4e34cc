import hashlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.device.flashing.images import BANNER, image, program
from tstick.device.flashing.downloads import official_image
from tstick.device.flashing.images import TARGETS, check_image
from tstick.errors import TStickError

GOOD = image("esp32")
ON_SITE = f"/{TARGETS['esp32'].file_name}"


def test_esptool_agrees_that_the_stand_in_images_are_valid(tmp_path):
    (tmp_path / "program.bin").write_bytes(program("esp32s3", BANNER))
    command = [sys.executable, "-m", "esptool", "image-info", tmp_path / "program.bin"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "ESP32-S3" in said
    assert said.count("(valid)") == 2


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "is not a firmware image"),
        (b"<!DOCTYPE html><title>Sign in to the hotel's network</title>", "not a firmware image"),
        (image("esp32s3"), "is built for the ESP32-S3, not the ESP32"),
        (image("esp32c3"), "is built for another chip"),
        (program("esp32", BANNER), "has no partition table"),
        (GOOD[:-500], "is cut short"),
        (GOOD[:0x9000], "is cut short"),
        (GOOD[:-500] + b"!" + GOOD[-499:], "is damaged"),
        (GOOD[:50] + b"!" + GOOD[51:], "is damaged"),
        (image("esp32", b"Puara"), "is not MicroPython"),
        (image("esp32", b"MicroPython v1.22.2 on 2024-02-22"), "too old"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_image_is_refused_with_the_reason_and_the_right_file(content, reason, tmp_path):
    (tmp_path / "image.bin").write_bytes(content)
    with pytest.raises(TStickError, match=f"{reason}.*ESP32_GENERIC-20260406"):
        check_image(tmp_path / "image.bin", "esp32")


def test_an_intact_image_with_another_sum_is_refused_with_the_way_on(site, tmp_path):
    site.files[ON_SITE] = GOOD
    with pytest.raises(TStickError, match="never compared with") as raised:
        official_image("esp32")
    (kept,) = (tmp_path / "images").iterdir()
    assert hashlib.sha256(GOOD).hexdigest() in str(raised.value)
    assert f'--image "{kept}"' in str(raised.value)
    check_image(kept, "esp32")


@pytest.mark.parametrize("module", TARGETS)
def test_a_real_image_passes_for_its_own_chip_alone(module, site):
    name = TARGETS[module].file_name
    real = Path(os.environ.get("TSTICK_IMAGE", "absent")).with_name(name)
    if not real.is_file():
        pytest.skip(f"needs {name} as TSTICK_IMAGE, or beside it")
    site.files[f"/{name}"] = real.read_bytes()
    assert official_image(module).read_bytes() == real.read_bytes()
    (other,) = set(TARGETS) - {module}
    with pytest.raises(TStickError, match="is built for the"):
        check_image(real, other)


@pytest.mark.usefixtures("stand_ins_pinned")
def test_the_image_is_downloaded_once(site):
    site.files[ON_SITE] = GOOD
    assert official_image("esp32").read_bytes() == official_image("esp32").read_bytes() == GOOD
    assert site.asked == [ON_SITE]


@pytest.mark.usefixtures("stand_ins_pinned")
def test_a_damaged_copy_is_downloaded_again(site):
    site.files[ON_SITE] = GOOD
    official_image("esp32").write_bytes(GOOD[:-1])
    assert official_image("esp32").read_bytes() == GOOD


def test_a_download_that_is_cut_short_is_not_kept(site, tmp_path):
    site.files[ON_SITE] = GOOD[:-500]
    with pytest.raises(TStickError, match=r"is cut short.*--image"):
        official_image("esp32")
    assert not list((tmp_path / "images").iterdir())
