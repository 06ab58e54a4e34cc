"""A stick's settings over USB. No password ever comes back from a stick."""

import json
import time
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from tstick.device.client import Client
from tstick.errors import TStickError
from tstick_firmware.shared import settings

DEFAULT_OSC_PORT = 8000

_RESTART_S = 30.0
_POLL_S = 0.1
# One request holds only so much. A network and its password must change together.
_SENT_APART = (("wifi_ssid", "wifi_password"), ("access_point_password",))


def check_settings(changes: Mapping[str, object], origin: str = "") -> None:
    """Refuse what the stick would refuse. `origin` names the file or option they came from."""
    for key, value in changes.items():
        try:
            settings.check(key, value)
        except ValueError as error:
            cure = ""
            if key not in settings.DEFAULTS:
                near = get_close_matches(key.lower(), settings.DEFAULTS, n=1)
                known = ", ".join(settings.DEFAULTS)
                cure = f" Did you mean {near[0]}?" if near else f" The settings are: {known}."
            raise TStickError(f"{origin}{': ' * bool(origin)}{error}.{cure}") from None


def setting_from_text(key: str, text: str) -> object:
    """What a person typed, as the kind of value that `key` has. `check_settings` judges it."""
    default = settings.DEFAULTS.get(key)
    if isinstance(default, str):
        return text
    try:
        return json.loads(f"[{text.strip('[]')}]" if isinstance(default, list) else text)
    except (ValueError, RecursionError):
        return text


def osc_target(text: str) -> list[str | int]:
    """`192.0.2.10:8000`, or only the address, in the form that the stick stores."""
    host, colon, port = text.strip().partition(":")
    number = int(port) if port.isdecimal() and len(port) <= 5 else 0
    return [host, number if colon else DEFAULT_OSC_PORT]


def read_settings(client: Client) -> dict[str, Any]:
    """The stored settings, with each password as whether one is set."""
    values: dict[str, Any] = client.call("settings")
    return {key: values[key] for key in settings.DEFAULTS if key in values} | values  # in order


def write_settings(client: Client, changes: Mapping[str, object]) -> None:
    """Store these settings, having checked them all. They take effect at the next boot."""
    check_settings(changes)
    rest = dict(changes)
    apart = [{key: rest.pop(key) for key in keys if key in rest} for keys in _SENT_APART]
    for part in (rest, *apart):
        if part:
            client.call("set_settings", changes=part)


def restart(client: Client) -> None:
    """Restart the stick, which logs that as planned, and wait until it answers again."""
    before = client.hello()
    client.call("reboot")
    deadline = time.monotonic() + _RESTART_S
    while time.monotonic() < deadline:
        after = client.hello()
        if after.run != before.run or after.uptime_ms < before.uptime_ms:
            return
        time.sleep(_POLL_S)
    raise TStickError(
        f"{before.name} has its new settings but did not restart. Switch it off and on to use them."
    )
