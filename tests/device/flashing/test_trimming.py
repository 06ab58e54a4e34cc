import ast

from tstick.bundled import FIRMWARE_PACKAGE
from tstick.device.flashing.trimming import trim

SOURCE = '''"""A module."""
from tstick_firmware.drivers.chip import (
    OVER_RANGE,
    Chip,
)
from tstick_firmware.shared.native import const, micropython
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
mask = "µ OVER_RANGE", OVER_RANGE << OVER_RANGE
'''


def test_constants_are_written_in_and_every_line_keeps_its_number():
    lines = trim(SOURCE).split("\n")
    assert lines[1] == "from tstick_firmware.drivers.chip import Chip"
    assert lines[2:9] == [""] * 7
    assert lines[9] == 'mask = "µ OVER_RANGE", (2) << (2)'


def test_only_the_compilers_own_names_are_defined_in_a_branch_that_is_left_out():
    with_else = [
        path.name
        for path in FIRMWARE_PACKAGE.rglob("*.py")
        for statement in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(statement, ast.If) and statement.orelse
    ]
    assert with_else == ["native.py"]


def test_a_constant_is_written_in_however_it_is_reached_and_is_defined_nowhere():
    source = (
        "from tstick_firmware.shared import records\n"
        "OWN = 0x10  # a remark\n"
        "def total():\n"
        "    from tstick_firmware.drivers.chip import OVER_RANGE\n"
        "    return OWN + records.UNKNOWN_PERCENT + OVER_RANGE\n"
    )
    assert trim(source).split("\n")[1:5] == [
        "",
        "def total():",
        "    pass",
        "    return (0x10) + (255) + (2)",
    ]
