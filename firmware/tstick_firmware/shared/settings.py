"""What a person may set, and what each value may be. The host checks by the same rules."""

import json
import os

PATH = "/settings.json"
MAX_OSC_TARGETS = 2

DEFAULTS: dict = {
    "name": "TStick_000",
    "wifi_ssid": "",
    "wifi_password": "",
    "access_point_password": "",
    "osc_targets": [],
    "fsr_offset": 2000,
    "touch_noise": 50,
    "jab_threshold": 5,
    "battery_size_mah": 2000,
    "gyro_bias_mdps": [0, 0, 0],
    "touch_stuck_s": 120,
    "fsr_short_s": 60,
    "button_stuck_s": 30,
}
SECRETS = ("wifi_password", "access_point_password")

_RANGES = {
    "fsr_offset": (0, 4094),
    "touch_noise": (0, 255),
    "jab_threshold": (0, 100),
    "battery_size_mah": (100, 20_000),
    "touch_stuck_s": (10, 3600),
    "fsr_short_s": (10, 3600),
    "button_stuck_s": (10, 3600),
}
_MAX_BIAS_MDPS = 50_000
_NAME_CHARACTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"


def check(key: str, value: object) -> None:
    """Raise ValueError unless `value` suits `key`. The message never holds the value."""
    if key not in DEFAULTS:
        raise ValueError("%s is not a setting" % key)
    if key in _RANGES:
        low, high = _RANGES[key]
        fraction = key == "jab_threshold"
        valid = _within(value, low, high, fraction)
        need = "a %s from %d to %d" % ("number" if fraction else "whole number", low, high)
    elif key in SECRETS:
        valid = value == "" or _is_text(value, 8, 63)
        need = "8 to 63 characters, or empty"
    elif key == "name":
        # The name begins every OSC address, and has to fit in a Bluetooth advertisement.
        valid = _is_text(value, 1, 24) and all(letter in _NAME_CHARACTERS for letter in str(value))
        need = "1 to 24 unaccented letters, digits, _ or -"
    elif key == "wifi_ssid":
        valid = _is_text(value, 0, 32)
        need = "text of at most 32 bytes"
    elif key == "osc_targets":
        valid = isinstance(value, list) and len(value) <= MAX_OSC_TARGETS
        valid = valid and all(_is_target(target) for target in value)  # type: ignore[attr-defined]
        need = "at most two of an IPv4 address and a port, such as 192.0.2.10:8000"
    else:
        valid = isinstance(value, list) and len(value) == 3
        valid = valid and all(_within(axis, -_MAX_BIAS_MDPS, _MAX_BIAS_MDPS) for axis in value)  # type: ignore[attr-defined]
        need = "three whole numbers within %d of zero" % _MAX_BIAS_MDPS
    if not valid:
        raise ValueError("%s must be %s" % (key, need))


def complete(stored: object) -> dict:
    """Check stored settings and fill in the defaults. A newer firmware's keys are kept."""
    if not isinstance(stored, dict):
        raise ValueError("the settings must be a JSON object")
    settings = dict(DEFAULTS)
    for key, value in stored.items():
        if key in DEFAULTS:
            check(key, value)
        settings[key] = value
    return settings


def public(settings: dict) -> dict:
    """The settings as they may leave the stick: a password only as whether one is set."""
    return {key: bool(settings[key]) if key in SECRETS else settings[key] for key in DEFAULTS}


def load() -> dict:
    """The stick's settings; the defaults if it has none. Raises ValueError if they are corrupt."""
    try:
        with open(PATH, "rb") as file:
            return complete(json.loads(file.read()))
    except OSError:
        return dict(DEFAULTS)


def save(values: dict) -> None:
    """Replace the file by renaming, so that a power cut leaves the old one or the new."""
    with open(PATH + ".new", "wb") as file:
        file.write(json.dumps(values).encode())
    os.rename(PATH + ".new", PATH)


def change(values: dict, changes: object) -> dict:
    """Save all of these changes or none, and return the new settings."""
    if not isinstance(changes, dict):
        raise ValueError("changes must be an object")
    values = dict(values)
    for key, value in changes.items():
        check(key, value)
        values[key] = value
    try:
        save(values)
    except OSError:
        raise ValueError("its filesystem is full or damaged")
    return values


def _within(value: object, low: int, high: int, fraction: bool = False) -> bool:
    is_number = type(value) is int or (fraction and type(value) is float)
    return is_number and low <= value <= high  # type: ignore[operator]


def _is_text(value: object, shortest: int, longest: int) -> bool:
    if not isinstance(value, str) or any(letter < " " for letter in value):
        return False
    return shortest <= len(value.encode()) <= longest


def _is_target(target: object) -> bool:
    """Only a numeric address will do: looking a name up would block the loop."""
    if not isinstance(target, list) or len(target) != 2 or not _is_text(target[0], 7, 15):
        return False
    parts = target[0].split(".")
    if len(parts) != 4 or not all(_is_octet(part) for part in parts):
        return False
    return parts[0] != "0" and _within(target[1], 1, 65535)


def _is_octet(text: str) -> bool:
    digits = text != "" and all("0" <= letter <= "9" for letter in text)
    return digits and str(int(text)) == text and int(text) < 256
