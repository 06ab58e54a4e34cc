"""The stock firmware's `config.json` and `settings.json`, as our settings."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import AliasChoices, BaseModel, ConfigDict, Field, FiniteFloat, model_validator

from tstick.device.settings import DEFAULT_OSC_PORT, check_settings
from tstick.errors import TStickError
from tstick.files.documents import read_json

_THRESHOLDS = ("fsr_offset", "touch_noise", "jab_threshold", "battery_size_mah")
_PUBLISHED_PASSWORDS = ("mappings", "tstick_password")  # in stock's source, so no secret
_OFF = ("", "0.0.0.0")
_NAMED_SINCE = 200000  # firmware versions are dates, and had five digits until 2020
_HYPHENATED_SINCE = 220000


class _Setting(BaseModel):
    name: str
    value: Any


def _spelt(*keys: str, default: object = None) -> Any:
    return Field(default, validation_alias=AliasChoices(*keys))


class _StockFile(BaseModel):
    """Either file, of any generation. Many keys mean nothing here, so others are allowed."""

    model_config = ConfigDict(extra="allow", coerce_numbers_to_str=True)

    device: str | None = None
    id: int | None = _spelt("id", "infoTstick0")
    wifiSSID: str | None = _spelt("wifiSSID", "lastConnectedNetwork")
    wifiPSK: str | None = _spelt("wifiPSK", "lastStoredPsk")
    APpasswd: str | None = None
    osc: bool = True
    oscIP1: str | None = _spelt("oscIP1", "oscIP")
    oscPORT1: int = _spelt("oscPORT1", "oscPORT", default=DEFAULT_OSC_PORT)
    oscIP2: str | None = None
    oscPORT2: int = DEFAULT_OSC_PORT
    fsrOffset: FiniteFloat | None = _spelt("fsrOffset", "FSRoffset")
    settings: list[_Setting] = []
    written_keys: frozenset[str] = frozenset()

    @model_validator(mode="before")
    @classmethod
    def _note_spellings(cls, document: object) -> object:
        if isinstance(document, dict):
            return document | {"written_keys": frozenset(document)}
        return document


@dataclass(frozen=True, repr=False)  # it may hold passwords
class StockSettings:
    """`changes` are checked. `unused` names what the files hold that was not taken over."""

    changes: dict[str, Any]
    unused: tuple[str, ...]


def read_stock_settings(paths: Iterable[Path]) -> StockSettings:
    """Read any of stock's two files. A later file wins where they overlap."""
    changes: dict[str, Any] = {}
    unused: list[str] = []
    for path in paths:
        stock = read_json(path, _StockFile)
        unused += map(_with_advice, stock.model_extra or ())
        found = _network(stock, unused) | _targets(stock, unused) | _name(stock, unused)
        found |= _thresholds(stock, unused)
        if not found:
            raise TStickError(
                f"{path} has none of the stock firmware's settings. "
                "Give its config.json or its settings.json."
            )
        check_settings(found, str(path))
        changes |= found
    return StockSettings(changes, tuple(unused))


def _with_advice(key: str) -> str:
    return f"{key} (see `tstick listen --libmapper`)" if key.endswith("libmapper") else key


def _name(stock: _StockFile, unused: list[str]) -> dict[str, Any]:
    """What that generation began its addresses with, so that its patches go on working."""
    keys = stock.written_keys
    if stock.id is None:
        unused += keys & {"device"}
        return {}
    version = (stock.model_extra or {}).get("firmware")
    version = version if isinstance(version, int) else 0
    if 0 < version < _NAMED_SINCE or (not version and "oscIP" in keys and "fsrOffset" not in keys):
        name = f"TStick_{stock.id}"
        unused += keys & {"device"}
        unused.append(f"addresses without a name (they now begin with /{name})")
    elif stock.device is not None:
        name = f"{stock.device}_{stock.id:03d}"
    elif "FSRoffset" in keys or 0 < version < _HYPHENATED_SINCE:
        name = f"TStick_{stock.id}"
    elif keys & {"fsrOffset", "lastConnectedNetwork"}:
        name = f"T-Stick_{stock.id:03d}"
    else:
        name = f"TStick_{stock.id:03d}"
    return {"name": name}


def _network(stock: _StockFile, unused: list[str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if stock.wifiSSID is not None:
        found |= {"wifi_ssid": stock.wifiSSID, "wifi_password": stock.wifiPSK or ""}
    else:
        unused += sorted(stock.written_keys & {"wifiPSK", "lastStoredPsk"})
    if stock.APpasswd in _PUBLISHED_PASSWORDS:
        unused.append("APpasswd (it is stock's published one)")
    elif stock.APpasswd is not None:
        found["access_point_password"] = stock.APpasswd
    return found


def _targets(stock: _StockFile, unused: list[str]) -> dict[str, Any]:
    targets = [(stock.oscIP1, stock.oscPORT1), (stock.oscIP2, stock.oscPORT2)]
    for (host, _), ports in zip(targets, ({"oscPORT", "oscPORT1"}, {"oscPORT2"}), strict=True):
        if host is None:
            unused += sorted(stock.written_keys & ports)
    given = dict.fromkeys((host.strip(), port) for host, port in targets if host is not None)
    on = [[host, port] for host, port in given if host not in _OFF]
    if not stock.osc:
        unused += (f"the OSC target {host}:{port} (osc is 0, so OSC is off)" for host, port in on)
        return {"osc_targets": []}
    return {"osc_targets": on} if given else {}


def _thresholds(stock: _StockFile, unused: list[str]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    if stock.fsrOffset is not None:
        values["fsr_offset"] = round(stock.fsrOffset)
    values |= {one.name: one.value for one in stock.settings if one.name in _THRESHOLDS}
    unused += (_with_advice(one.name) for one in stock.settings if one.name not in _THRESHOLDS)
    # Stock keeps every value as a float, and may write 2000.0.
    return {
        name: int(value) if isinstance(value, float) and value.is_integer() else value
        for name, value in values.items()
    }
