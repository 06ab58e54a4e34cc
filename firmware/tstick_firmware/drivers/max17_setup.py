"""Sets up a fuel gauge that has lost power. That is rare, so this is loaded only then."""

from tstick_firmware.drivers.chip import no_chip
from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Protocol

    class Gauge(Protocol):
        design_mah: int
        learned: "list[int] | None"

        def get(self, register: int) -> int: ...
        def set(self, register: int, value: int) -> None: ...


_STATUS = const(0x00)
_MIX_SOC = const(0x0D)
_MIX_CAP = const(0x0F)
_FULL_CAP_REP = const(0x10)
_CYCLES = const(0x17)
_DESIGN_CAP = const(0x18)
_ICHG_TERM = const(0x1E)
_FULL_CAP_NOM = const(0x23)
_RCOMP0 = const(0x38)
_TEMP_CO = const(0x39)
_V_EMPTY = const(0x3A)
_FSTAT = const(0x3D)
_DQ_ACC = const(0x45)
_DP_ACC = const(0x46)
_COMMAND = const(0x60)
_HIB_CFG = const(0xBA)
_MODEL_CFG = const(0xDB)
_POWER_ON_RESET = const(0x0002)
_DATA_NOT_READY = const(0x0001)
_REFRESH = const(0x8000)


def set_up(gauge: "Gauge", max17055: bool) -> "Iterator[int]":
    """Yields the milliseconds to wait before each step."""
    yield from _wait_until_clear(gauge, _FSTAT, _DATA_NOT_READY)
    yield from _configure(gauge, max17055)
    if gauge.learned:
        yield from _restore(gauge, max17055, gauge.learned)
    gauge.set(_STATUS, gauge.get(_STATUS) & ~_POWER_ON_RESET)


def _configure(gauge: "Gauge", max17055: bool) -> "Iterator[int]":
    """Maxim's EZ configuration, with the stock firmware's limits."""
    hibernation = gauge.get(_HIB_CFG)
    gauge.set(_COMMAND, 0x90)
    gauge.set(_HIB_CFG, 0)
    gauge.set(_COMMAND, 0)
    gauge.set(_DESIGN_CAP, 2 * gauge.design_mah)
    gauge.set(_ICHG_TERM, 0x0140)  # full at 50 mA
    gauge.set(_V_EMPTY, 0x9661)  # empty at 3.0 V, recovered at 3.88 V
    if max17055:
        gauge.set(_DQ_ACC, gauge.design_mah // 16)
        gauge.set(_DP_ACC, 1379)
    gauge.set(_MODEL_CFG, _REFRESH)
    yield from _wait_until_clear(gauge, _MODEL_CFG, _REFRESH)
    gauge.set(_HIB_CFG, hibernation)


def _restore(gauge: "Gauge", max17055: bool, learned: "list[int]") -> "Iterator[int]":
    rcomp0, temp_co, full_cap_rep, cycles, full_cap_nom = learned
    gauge.set(_RCOMP0, rcomp0)
    gauge.set(_TEMP_CO, temp_co)
    if max17055:
        gauge.set(_FULL_CAP_NOM, full_cap_nom)
        yield 350
        gauge.set(_MIX_CAP, gauge.get(_MIX_SOC) * full_cap_nom // 25600)
    gauge.set(_FULL_CAP_REP, full_cap_rep)
    gauge.set(_DP_ACC, 0x0C80)
    gauge.set(_DQ_ACC, full_cap_nom // (16 if max17055 else 2))
    if max17055:
        yield 350
    gauge.set(_CYCLES, cycles)


def _wait_until_clear(gauge: "Gauge", register: int, bit: int) -> "Iterator[int]":
    for _ in range(40):
        if not gauge.get(register) & bit:
            return
        yield 50
    raise no_chip()  # not a timeout: that would accuse the bus
