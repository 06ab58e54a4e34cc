import pytest

from tests.listen.stock_stick import Air
from tstick.store import Store


@pytest.fixture
def air(store_path):
    with Store.open(store_path) as store:
        yield Air(store)
