import pytest

from tstick.files.life_tables import read_lives
from tstick.files.table_options import LifeOptions, TableOptions


@pytest.fixture
def read(tmp_path):
    """Read a table whose lines are parted by slashes with spaces round them."""

    def read_text(text, by=None, decimal=None, **options):
        path = tmp_path / "lives.csv"
        path.write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return read_lives(path, TableOptions(decimal=decimal, lives=LifeOptions(**options)), by)

    return read_text
