"""Where the store is when nobody names one."""

import os
from pathlib import Path

from platformdirs import user_data_path


def default_store_path() -> Path:
    """`TSTICK_STORE`, or a file in the user's data folder."""
    if named := os.environ.get("TSTICK_STORE"):
        return Path(named).expanduser()
    return user_data_path("tstick", appauthor=False) / "store.sqlite"
