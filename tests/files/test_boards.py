import json
from pathlib import Path

import pytest

from tstick.bundled import HARDWARE
from tstick.errors import TStickError
from tstick.files.boards import board_names, load_board

# The makers' presets: module, SDA, SCL, FSR, button, IMU, touch chip, channels, battery.
PRESETS = {
    "4gw-lolin-capsense": ("esp32", 21, 22, 33, 15, "lsm9ds1", "cy8cmbr3116", 16, "adc"),
    "4gw-lolin-trill": ("esp32", 21, 22, 33, 15, "lsm9ds1", "trill", 15, "adc"),
    "4gw-tinypico-capsense": ("esp32", 21, 22, 33, 15, "lsm9ds1", "cy8cmbr3116", 16, "adc"),
    "4gw-tinypico-trill": ("esp32", 21, 22, 33, 15, "lsm9ds1", "trill", 15, "adc"),
    "5gw-enchanti": ("esp32s3", 21, 14, 8, 9, "icm20948", "enchanti", 60, "max17"),
    "5gw-rev2-enchanti": ("esp32s3", 21, 14, 8, 9, "icm20948", "enchanti", 60, "max17"),
    "5gw-rev2-trill": ("esp32s3", 21, 14, 8, 9, "icm20948", "trill", 30, "max17"),
    "5gw-rev4-enchanti": ("esp32s3", 21, 14, 8, 9, "icm42670", "enchanti", 60, "max17"),
    "5gw-rev4-trill": ("esp32s3", 21, 14, 8, 9, "icm42670", "trill", 30, "max17"),
    "5gw-trill": ("esp32s3", 21, 14, 8, 9, "icm20948", "trill", 30, "max17"),
    "5gw-trill-beta": ("esp32s3", 12, 11, 3, 9, "icm20948", "trill", 30, "max17"),
}
OLD, NEW, REV4 = "4gw-tinypico-trill", "5gw-trill", "5gw-rev4-trill"


@pytest.fixture
def edited(tmp_path):
    def edit(board, old, new, name="mine.toml"):
        text = (HARDWARE / "boards" / f"{board}.toml").read_text(encoding="utf-8")
        assert old in text
        (tmp_path / name).write_text(text.replace(old, new, 1), encoding="utf-8")
        return tmp_path / name

    return edit


def test_the_profiles_match_the_makers_presets():
    assert board_names() == list(PRESETS)
    for name, preset in PRESETS.items():
        board = load_board(name)
        pins = (board.i2c.sda, board.i2c.scl, board.fsr.pin, board.button.pin)
        chips = (board.imu.chip, board.touch.chip, board.touch.channels, board.battery.chip)
        assert (board.module, *pins, *chips) == preset
        assert (board.name, board.generation) == (name, name[:3])
        assert board.power_switch == name.startswith("4gw")
        has_regulator = name.startswith("5gw") and "rev2" not in name and "beta" not in name
        assert board.touch.power_pin == (39 if has_regulator else None)


def test_a_users_profile_takes_its_files_name_and_reaches_the_firmware_as_json(edited):
    path = edited(NEW, "[0x30]\nchannels = 30", "[0x30, 0x31]\nchannels = 45", "long alto.toml")
    profile = json.loads(load_board(str(path)).to_json())
    assert profile["name"] == "long-alto"
    assert profile["touch"]["addresses"] == [48, 49]
    assert profile["battery"] == {"chip": "max17", "address": 54}


def test_a_chip_may_be_spelt_as_on_its_datasheet(edited):
    assert load_board(edited(NEW, '"icm20948"', '"ICM-20948"')).imu.chip == "icm20948"
    assert load_board(edited(REV4, '"icm42670"', '"ICM-42670-P"')).imu.chip == "icm42670"


@pytest.mark.parametrize(
    ("board", "old", "new", "reason"),
    [
        (OLD, "pin = 33", "pin = 25", "fsr.pin is GPIO 25.*ADC2.*Wi-Fi.*32 to 39"),
        (OLD, "pin = 35", "pin = 4", "battery.pin is GPIO 4.*ADC2"),
        (NEW, "pin = 8", "pin = 12", "ADC2.*1 to 10"),
        (NEW, "pin = 8", "pin = 40", "has no ADC"),
        (NEW, '"icm20948"', '"bno055"', "imu, chip: there is no driver for 'bno055'.*lsm9ds1"),
        (NEW, "sda = 21", "sda = 23", "does not exist"),
        (NEW, "sda = 21", "sda = 35", "taken by flash and PSRAM"),
        (OLD, "scl = 22", "scl = 36", "only an input"),
        (OLD, "pin = 15", "pin = 18", "cannot wake"),
        (NEW, "pin = 9", "pin = 8", "fsr.pin and button.pin both have GPIO 8"),
        (OLD, "[0x30]", "[0x1E]", "magnetometer and touch board 1 both have address 0x1E"),
        (NEW, "channels = 30", "channels = 31", "need 2 addresses, not 1"),
        (NEW, "channels = 30", "channels = 121", "120"),
        (NEW, "address = 0x68", "address = 68", "can only be 0x68 or 0x69"),
        (OLD, "divider = 3.7625", "divider = 1", "full cell is over the 2.45 V"),
        (OLD, "divider = 3.7625", "divider = nan", "divider"),
        (OLD, "clock_pin = 12", "", "needs the key clock_pin"),
        (NEW, "address = 0x36", "address = 0x36\npin = 4", "no use for the key pin"),
        (REV4, "cs_pin = 10", "", "needs the key cs_pin"),
        (REV4, "cs_pin = 10", "cs_pin = 21", "i2c.sda and imu.cs_pin both have GPIO 21"),
        (NEW, "address = 0x68", "", "needs the key address"),
        (NEW, "address = 0x68", "address = 0x68\ncs_pin = 10", "no use for the key cs_pin"),
        (OLD, "pin = 35", 'pin = 35\nthermistor = "cell"', "no use for the key thermistor"),
        (NEW, "power_pin", "powr_pin", "Did you mean power_pin"),
        (NEW, "pin = 9", "pin = true", "button, pin"),
        (NEW, "description", f'name = "{"x" * 41}"\ndescription', "shorter"),
    ],
)
def test_a_wrong_profile_is_refused_with_the_reason(edited, board, old, new, reason):
    with pytest.raises(TStickError, match=f"mine.toml.*{reason}"):
        load_board(edited(board, old, new))


def test_a_misspelt_board_is_answered_with_the_nearest():
    with pytest.raises(TStickError, match=r"Did you mean 5gw-trill\?"):
        load_board("5gw-tril")


def test_the_manuals_long_stick_is_a_valid_profile():
    example = Path(__file__).parents[2] / "docs" / "examples" / "5gw-trill-120.toml"
    assert load_board(example).touch.channels == 120
