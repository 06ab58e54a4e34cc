"""Board profiles: which chips a stick has, and on which pins."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from tstick.bundled import HARDWARE
from tstick.errors import TStickError
from tstick.files.documents import read_toml

_BUILT_IN = HARDWARE / "boards"
_MAX_NAME_BYTES = 40  # the name goes into every boot record
_CHANNELS_A_BOARD = {"trill": 30, "cy8cmbr3116": 16, "enchanti": 60}
_IMU_ADDRESSES = {
    "icm20948": ((0x68, 0x69), (0x0C,)),
    "icm42670": ((), (0x30,)),
    "lsm9ds1": ((0x6B, 0x6A), (0x1E, 0x1C)),
}
_OWN_BUS_PINS = (
    "cs_pin",
    "mosi_pin",
    "sck_pin",
    "miso_pin",
    "magnetometer_sda_pin",
    "magnetometer_scl_pin",
)
_SPELLINGS = {"icm42670p": "icm42670"}
_FULL_CELL_VOLTS = 4.2


@dataclass(frozen=True)
class _Module:
    """What each GPIO of a microcontroller can do."""

    pins: frozenset[int]
    taken: Mapping[str, Iterable[int]]
    input_only: range
    adc1: range
    adc2: frozenset[int]
    wakes: frozenset[int]
    adc_volts: float


_ESP32_ADC2 = frozenset({0, 2, 4, 12, 13, 14, 15, 25, 26, 27})
_MODULES = {
    "esp32": _Module(
        pins=frozenset(range(40)) - {20, 24, 28, 29, 30, 31},
        taken={"the flash chip": range(6, 12), "the serial console": (1, 3)},
        input_only=range(34, 40),
        adc1=range(32, 40),
        adc2=_ESP32_ADC2,
        wakes=_ESP32_ADC2 | frozenset(range(32, 40)),
        adc_volts=2.45,
    ),
    "esp32s3": _Module(
        pins=frozenset(range(49)) - {22, 23, 24, 25},
        taken={"flash and PSRAM": range(26, 38), "USB": (19, 20), "the serial console": (43, 44)},
        input_only=range(0),
        adc1=range(1, 11),
        adc2=frozenset(range(11, 21)),
        wakes=frozenset(range(22)),
        adc_volts=3.1,
    ),
}


def _one_of(*chips: str) -> AfterValidator:
    def check(text: str) -> str:
        chip = text.lower().replace("-", "").replace(" ", "")
        chip = _SPELLINGS.get(chip, chip)
        if chip not in chips:
            raise ValueError(f"there is no driver for {text!r}. Use {' or '.join(chips)}")
        return chip

    return AfterValidator(check)


Address = Annotated[int, Field(ge=0x08, le=0x77)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)

    def _check_keys(self, chip: str, needed: Iterable[str], foreign: Iterable[str]) -> None:
        for key in needed:
            if key not in self.model_fields_set:
                raise ValueError(f"the chip {chip} needs the key {key}. Add it")
        for key in foreign:
            if key in self.model_fields_set:
                raise ValueError(f"the chip {chip} has no use for the key {key}. Remove it")


class I2c(_Table):
    """The firmware also tries the two the other way round."""

    sda: int
    scl: int


class OnePin(_Table):
    """The FSR, or the button."""

    pin: int


class Led(_Table):
    """`pin` is a plain LED's own, or an APA102's data line."""

    chip: Annotated[str, _one_of("gpio", "apa102")]
    pin: int
    fault_pin: int | None = None
    active_low: bool | None = None
    clock_pin: int | None = None
    power_pin: int | None = None

    @model_validator(mode="after")
    def _fits_its_chip(self) -> Self:
        if self.chip == "apa102":
            self._check_keys(self.chip, ["clock_pin"], ["fault_pin", "active_low"])
        else:
            self._check_keys(self.chip, [], ["clock_pin", "power_pin"])
        return self


class Imu(_Table):
    """The motion sensor and its magnetometer. An ICM-42670-P and an MMC5633 have a bus each."""

    chip: Annotated[str, _one_of(*_IMU_ADDRESSES)]
    address: Address | None = None
    magnetometer_address: Address
    cs_pin: int | None = None
    mosi_pin: int | None = None
    sck_pin: int | None = None
    miso_pin: int | None = None
    magnetometer_sda_pin: int | None = None
    magnetometer_scl_pin: int | None = None

    @model_validator(mode="after")
    def _fits_its_chip(self) -> Self:
        if self.chip == "icm42670":
            self._check_keys(self.chip, _OWN_BUS_PINS, ["address"])
        else:
            self._check_keys(self.chip, ["address"], _OWN_BUS_PINS)
        keys = ("address", "magnetometer_address")
        for key, possible in zip(keys, _IMU_ADDRESSES[self.chip], strict=True):
            if possible and getattr(self, key) not in possible:
                choices = " or ".join(f"0x{address:02X}" for address in possible)
                raise ValueError(f"the {key} of an {self.chip} can only be {choices}")
        return self


class Touch(_Table):
    """A chain of like boards, from channel 0 up. Only the last may have channels to spare."""

    chip: Annotated[str, _one_of(*_CHANNELS_A_BOARD)]
    addresses: list[Address]
    channels: int = Field(ge=1, le=120)
    power_pin: int | None = None

    @model_validator(mode="after")
    def _fits_its_chip(self) -> Self:
        each = _CHANNELS_A_BOARD[self.chip]
        boards = -(-self.channels // each)
        if boards != len(self.addresses):
            raise ValueError(
                f"{self.channels} channels at {each} a board need {boards} "
                f"address{'es' * (boards > 1)}, not {len(self.addresses)}. Correct one or the other"
            )
        return self


class Battery(_Table):
    """A fuel gauge, or a divider whose input is `divider` times its output."""

    chip: Annotated[str, _one_of("max17", "adc")]
    address: Address | None = None
    pin: int | None = None
    divider: float | None = Field(default=None, ge=1, le=20)
    charging_pin: int | None = None
    thermistor: Literal["board", "cell"] | None = None

    @model_validator(mode="after")
    def _fits_its_chip(self) -> Self:
        if self.chip == "adc":
            self._check_keys(self.chip, ["pin", "divider"], ["address", "thermistor"])
        else:
            self._check_keys(self.chip, ["address"], ["pin", "divider", "charging_pin"])
        return self


class Board(_Table):
    """A checked profile. Its name is its file's unless it gives another."""

    name: str = ""
    description: str = ""
    generation: Literal["4gw", "5gw"]
    module: Annotated[str, _one_of(*_MODULES)]
    power_switch: bool
    i2c: I2c
    fsr: OnePin
    button: OnePin
    led: Led
    imu: Imu
    touch: Touch
    battery: Battery

    def to_json(self) -> str:
        """The profile as the firmware reads it, from /board.json."""
        return self.model_dump_json(exclude_none=True)

    @model_validator(mode="after")
    def _could_be_built(self) -> Self:
        pins = {
            f"{table}.{key}": value
            for table, keys in self.model_dump(exclude_none=True).items()
            if isinstance(keys, dict)
            for key, value in keys.items()
            if key.endswith("pin") or table == "i2c"
        }
        for use, pin in pins.items():
            if reason := _unfit(_MODULES[self.module], use, pin):
                raise ValueError(f"{use} is GPIO {pin}, which on the {self.module} {reason}")
        _refuse_sharing(pins, "GPIO {}")

        addresses = {}
        if self.imu.address:
            addresses = {"imu": self.imu.address, "the magnetometer": self.imu.magnetometer_address}
        addresses |= {f"touch board {n}": one for n, one in enumerate(self.touch.addresses, 1)}
        if self.battery.address:
            addresses["the fuel gauge"] = self.battery.address
        _refuse_sharing(addresses, "address 0x{:02X}")

        limit_volts = _MODULES[self.module].adc_volts
        if self.battery.divider and _FULL_CELL_VOLTS / self.battery.divider > limit_volts:
            raise ValueError(
                f"with battery.divider {self.battery.divider:g}, a full cell is over the "
                f"{limit_volts} V that the ADC can read. Use a larger divider"
            )
        return self


def _unfit(module: _Module, use: str, pin: int) -> str | None:
    """Why a pin cannot serve, and the cure."""
    if pin not in module.pins:
        return "does not exist. Check the wiring"
    for owner, taken in module.taken.items():
        if pin in taken:
            return f"is taken by {owner}. Use another pin"
    if use in ("fsr.pin", "battery.pin"):
        if pin in module.adc1:
            return None
        why = "is on ADC2, unreadable while Wi-Fi is on" if pin in module.adc2 else "has no ADC"
        return f"{why}. Use an ADC1 pin, {module.adc1[0]} to {module.adc1[-1]}"
    if pin in module.input_only and use not in ("battery.charging_pin", "imu.miso_pin"):
        return "is only an input, with no pull-up. Use another pin"
    if use == "button.pin" and pin not in module.wakes:
        return "cannot wake the stick from sleep. Use an RTC pin"
    return None


def _refuse_sharing(uses: Mapping[str, int], what: str) -> None:
    users: dict[int, str] = {}
    for use, number in uses.items():
        if users.setdefault(number, use) != use:
            raise ValueError(
                f"{users[number]} and {use} both have {what.format(number)}. Give each its own"
            )


def board_names() -> list[str]:
    """The built-in profiles."""
    return sorted(path.stem for path in _BUILT_IN.glob("*.toml"))


def load_board(name_or_path: str | Path) -> Board:
    """Read a built-in profile by its name, or a user's by the path of its TOML file."""
    name = str(name_or_path).strip().lower()
    if name in board_names():
        path = _BUILT_IN / f"{name}.toml"
    else:
        path = Path(name_or_path).expanduser()
        if not (name.endswith(".toml") or os.path.isfile(path)):  # noqa: PTH113 (never raises)
            near = get_close_matches(name, board_names(), n=1)
            raise TStickError(
                f"There is no board named {str(name_or_path)!r}. "
                + (f"Did you mean {near[0]}? " if near else "")
                + f"Use one of {', '.join(board_names())}, or the path of a .toml profile."
            )
    board = read_toml(path, Board)
    # A boot record separates the board from the firmware's version with a space.
    name = "-".join((board.name.strip() or path.stem).split())
    if len(name.encode()) > _MAX_NAME_BYTES:
        raise TStickError(
            f"{path}: the board's name is over {_MAX_NAME_BYTES} bytes. "
            'Give it a shorter one with name = "..." on the first line.'
        )
    return board.model_copy(update={"name": name})
