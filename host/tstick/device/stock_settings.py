"""The stock firmware's `config.json` and `settings.json`, as our settings."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from tstick.device.settings import DEFAULT_OSC_PORT, check_settings
from tstick.errors import TStickError
from tstick.files.documents import read_json

_THRESHOLDS = ("fsr_offset", "touch_noise", "jab_threshold", "battery_size_mah")
_PUBLISHED_PASSWORD = "mappings"  # every stock stick's, and printed in its manual
_OFF = ("", "0.0.0.0")


class _Setting(BaseModel):
    name: str
    value: Any


class _StockFile(BaseModel):
    """Either file. Stock has many keys that mean nothing here, so others are allowed."""

    model_config = ConfigDict(extra="allow", coerce_numbers_to_str=True)

    device: str = "TStick"
    id: int | None = None
    wifiSSID: str | None = None
    wifiPSK: str | None = None
    APpasswd: str | None = None
    oscIP1: str | None = None
    oscPORT1: int = DEFAULT_OSC_PORT
    oscIP2: str | None = None
    oscPORT2: int = DEFAULT_OSC_PORT
    settings: list[_Setting] = []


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
        found = _network(stock) | _thresholds(stock)
        if stock.id is not None:
            found["name"] = f"{stock.device}_{stock.id:03d}"
        if not found:
            raise TStickError(
                f"{path} has none of the stock firmware's settings. "
                "Give its config.json or its settings.json."
            )
        check_settings(found, str(path))
        changes |= found
        unused += stock.model_extra or ()
        unused += (setting.name for setting in stock.settings if setting.name not in _THRESHOLDS)
        if stock.APpasswd == _PUBLISHED_PASSWORD:
            unused.append("APpasswd (it is stock's published one)")
    return StockSettings(changes, tuple(unused))


def _network(stock: _StockFile) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if stock.wifiSSID is not None:
        found |= {"wifi_ssid": stock.wifiSSID, "wifi_password": stock.wifiPSK or ""}
    if stock.APpasswd not in (None, _PUBLISHED_PASSWORD):
        found["access_point_password"] = stock.APpasswd
    targets = [(stock.oscIP1, stock.oscPORT1), (stock.oscIP2, stock.oscPORT2)]
    if given := [[host.strip(), port] for host, port in targets if host is not None]:
        found["osc_targets"] = [target for target in given if target[0] not in _OFF]
    return found


def _thresholds(stock: _StockFile) -> dict[str, Any]:
    values = {one.name: one.value for one in stock.settings if one.name in _THRESHOLDS}
    # Stock keeps every value as a float, and may write 2000.0.
    return {
        name: int(value) if isinstance(value, float) and value.is_integer() else value
        for name, value in values.items()
    }
