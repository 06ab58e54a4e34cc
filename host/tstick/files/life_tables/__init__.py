"""Life tables, in the layouts that people have."""

from tstick.files.life_tables.layout import LIFE_TABLE
from tstick.files.life_tables.reading import (
    LifeReading,
    component_reading,
    read_life_table,
    read_lives,
)

__all__ = [
    "LIFE_TABLE",
    "LifeReading",
    "component_reading",
    "read_life_table",
    "read_lives",
]
