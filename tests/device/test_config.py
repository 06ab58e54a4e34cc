"""`tstick config` against the virtual stick."""

import json

import pytest

from tstick.device.client import RefusedError, connect
from tstick.device.stock_settings import read_stock_settings
from tstick.errors import TStickError
from tstick.virtual.scenario import Scenario
from tstick.virtual.stick import serve

SECRET = 'sésame "ouvre"-toi'
STOCK_CONFIG = {
    "device": "TStick",
    "id": 7,
    "author": "someone",
    "wifiSSID": "Studio",
    "wifiPSK": SECRET,
    "APpasswd": "mappings",
    "oscIP1": "127.0.0.1",
    "oscPORT1": 9000,
    "oscIP2": "0.0.0.0",
    "oscPORT2": 8000,
}


@pytest.fixture
def stick(tmp_path):
    with serve(Scenario(name="TStick_501"), tmp_path / "flash") as served:
        yield served


def write(tmp_path, name, document):
    (tmp_path / name).write_text(json.dumps(document), encoding="utf-8-sig")
    return tmp_path / name


def test_changes_are_in_force_after_a_restart_and_no_password_comes_back(tstick, stick, tmp_path):
    options = ["--name", "Solo", "--wifi", "Café", "--access-point", "--osc", "127.0.0.1"]
    options += ["--set", "jab_threshold=2.5", "--set", "gyro_bias_mdps=1,-2,3"]
    result = tstick("config", "--port", stick.port, "--json", *options, input=f"{SECRET}\n" * 3)

    values = json.loads(result.stdout)
    assert values["wifi_password"] is values["access_point_password"] is True
    assert (values["wifi_ssid"], values["osc_targets"]) == ("Café", [["127.0.0.1", 8000]])
    assert (values["jab_threshold"], values["gyro_bias_mdps"]) == (2.5, [1, -2, 3])
    with connect(stick.port) as client:
        hello = client.hello()
    assert (hello.name, hello.run) == ("Solo", 2)

    shown = tstick("config", "--port", stick.port).output
    synced = tstick("sync", "--port", stick.port).output
    assert "No new failure" in synced
    assert "ouvre" not in result.output + shown + synced + repr(hello)
    on_host = [path for path in tmp_path.rglob("*") if path.is_file() and "flash" not in path.parts]
    assert on_host
    assert not any(b"ouvre" in path.read_bytes() for path in on_host)

    forgotten = tstick("config", "--port", stick.port, "--no-wifi", "--no-osc", "--json")
    values = json.loads(forgotten.stdout)
    assert (values["wifi_password"], values["osc_targets"], values["name"]) == (False, [], "Solo")


def test_a_refused_password_changes_nothing_and_is_not_repeated(tstick, stick):
    options = ("--port", stick.port, "--name", "Solo", "--wifi", "Studio")
    result = tstick("config", *options, input="tiny\n", fails=True)
    assert "8 to 63 characters" in result.output
    assert "tiny" not in result.output
    with connect(stick.port) as client:
        with pytest.raises(RefusedError, match="fsr_offset must be"):
            client.call("set_settings", changes={"name": "Solo", "fsr_offset": True})
        assert client.call("settings")["name"] == "TStick_501"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--set", "fsr_ofset=1"], "Did you mean fsr_offset?"),
        (["--set", "fsr_offset=5000"], "from 0 to 4094"),
        (["--set", "jab_threshold=NaN"], "from 0 to 100"),
        (["--set", "fsr_offset"], "KEY=VALUE"),
        (["--set", "wifi_password=hunter2hunter2"], "Use --wifi"),
        (["--name", "my stick"], "letters, digits"),
        (["--osc", "laptop.local:8000"], "IPv4 address"),
        (["--osc", "127.0.0.1:99999"], "IPv4 address"),
        (["--osc", "127.0.0.1"] * 3, "at most two"),
        (["--wifi", "x", "--no-wifi"], "not both"),
    ],
)
def test_bad_options_are_refused_before_a_port_is_opened(tstick, tmp_path, options, message):
    result = tstick("config", "--port", tmp_path / "none", *options, fails=True)
    assert message in result.output
    assert "hunter2" not in result.output


def test_stock_files_become_our_settings_without_its_published_password(tmp_path):
    thresholds = {"fsr_offset": 1800.0, "jab_threshold": 4.5, "soft_offsetx1": 2.1}
    settings = {"settings": [{"name": name, "value": value} for name, value in thresholds.items()]}
    paths = write(tmp_path, "config.json", STOCK_CONFIG), write(tmp_path, "s.json", settings)
    stock = read_stock_settings(paths)
    assert stock.changes == {
        "name": "TStick_007",
        "wifi_ssid": "Studio",
        "wifi_password": SECRET,
        "osc_targets": [["127.0.0.1", 9000]],
        "fsr_offset": 1800,
        "jab_threshold": 4.5,
    }
    assert [name.split()[0] for name in stock.unused] == ["author", "APpasswd", "soft_offsetx1"]
    assert "ouvre" not in repr(stock)


@pytest.mark.parametrize(
    ("document", "message"),
    [({"colour": "red"}, "none of the stock"), (STOCK_CONFIG | {"wifiPSK": "tiny"}, "8 to 63")],
)
def test_a_wrong_stock_file_is_named(tmp_path, document, message):
    with pytest.raises(TStickError, match=rf"config\.json.*{message}"):
        read_stock_settings([write(tmp_path, "config.json", document)])


def test_an_option_wins_over_a_stock_file(tstick, stick, tmp_path):
    path = write(tmp_path, "config.json", STOCK_CONFIG)
    shown = tstick("config", "--port", stick.port, "--from", path, "--name", "Solo").output
    assert all(word in shown for word in ("Solo", "Studio", "127.0.0.1:9000"))
    assert "ouvre" not in shown
