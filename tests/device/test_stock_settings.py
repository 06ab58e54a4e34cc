"""Made-up `config.json` files with the keys of each stock generation."""

import json

import pytest

from tstick.device.stock_settings import read_stock_settings

NETWORK = {"lastConnectedNetwork": "Studio", "lastStoredPsk": "made-up-pass"}
JOINED = {"wifi_ssid": "Studio", "wifi_password": "made-up-pass"}
TWO_TARGETS = {"oscIP1": "127.0.0.1", "oscPORT1": 9000, "oscIP2": "0.0.0.0", "oscPORT2": 8000}
ONE_TARGET = {"oscIP": "127.0.0.1", "oscPORT": 9000}
SENDING = {"osc_targets": [["127.0.0.1", 9000]]}


def read(tmp_path, document):
    path = tmp_path / "config.json"
    path.write_text(json.dumps(document))
    return read_stock_settings([path])


@pytest.mark.parametrize(
    ("document", "changes", "unused"),
    [
        (
            {"id": 41, "osc": 0, "fsrOffset": 1200, "mode": 0} | NETWORK | TWO_TARGETS,
            {"name": "T-Stick_041", "fsr_offset": 1200, "osc_targets": []} | JOINED,
            ["mode", "127.0.0.1:9000 (osc is 0"],
        ),
        (
            {"id": 41, "firmware": 200422, "osc": 1, "FSRoffset": 900, "libmapper": 1}
            | (NETWORK | TWO_TARGETS),
            {"name": "TStick_41", "fsr_offset": 900} | JOINED | SENDING,
            ["firmware", "tstick listen --libmapper"],
        ),
        (
            {"id": 193, "firmware": 19111, "FSRoffset": 818.9, "touchMask": [255, 254]}
            | (NETWORK | ONE_TARGET),
            {"name": "TStick_193", "fsr_offset": 819} | JOINED | SENDING,
            ["firmware", "touchMask", "now begin with /TStick_193"],
        ),
        (
            {"device": "T-Stick_SN_9", "infoTstick0": "191", "oscIP": "127.0.0.1"}
            | {"oscPORT": "9000", "calibrationData0": "0"},
            {"name": "TStick_191"} | SENDING,
            ["calibrationData0", "device", "now begin with /TStick_191"],
        ),
        (
            {"id": 7, "wifiPSK": "made-up-pass", "oscPORT2": 9000, "APpasswd": "tstick_password"},
            {"name": "TStick_007"},
            ["wifiPSK", "APpasswd", "oscPORT2"],
        ),
    ],
    ids=["2022", "2020", "19111", "19031", "halves of settings"],
)
def test_each_setting_is_taken_over_or_named(tmp_path, document, changes, unused):
    stock = read(tmp_path, document)
    assert stock.changes == changes
    assert all(part in line for part, line in zip(unused, stock.unused, strict=True))
    assert "made-up-pass" not in " ".join(stock.unused)


def test_an_older_spelling_beside_the_newer_is_named(tmp_path):
    stock = read(tmp_path, {"wifiSSID": "Hall", "wifiPSK": ""} | NETWORK)
    assert (stock.changes["wifi_ssid"], stock.unused) == ("Hall", tuple(NETWORK))
