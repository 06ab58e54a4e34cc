"""What the stick has learned of its own parts, kept from run to run."""

import json

_PATH = "/learned.json"


def load() -> "tuple[int | None, list[int] | None]":
    """The FSR's rest level and the gauge's registers. What is unreadable is learned again."""
    try:
        with open(_PATH, "rb") as file:
            learned = json.loads(file.read())
        rest, gauge = learned["fsr_rest"], learned["gauge"]
    except (OSError, ValueError, KeyError, TypeError):
        return None, None
    sound = isinstance(gauge, list) and all(_is_word(word) for word in gauge)
    return rest if _is_word(rest) else None, gauge if sound else None


def save(fsr_rest: "int | None", gauge: "list[int] | None") -> None:
    try:
        with open(_PATH, "wb") as file:
            file.write(json.dumps({"fsr_rest": fsr_rest, "gauge": gauge}).encode())
    except OSError:
        pass  # a full filesystem must not stop the instrument


def _is_word(value: object) -> bool:
    return type(value) is int and 0 <= value <= 0xFFFF
