import pytest

from tests.files.saving import save_text
from tests.history.scripted_log import ScriptedLog, fault
from tstick.history.derive import derive_history
from tstick.store import Store, read_evidence


@pytest.fixture
def history(store_path):
    return lambda path=store_path: derive_history(read_evidence(path))


@pytest.fixture
def save(store_path):
    def save_log(log, path=store_path):
        with Store.open(path) as store:
            log.save(store)
        return log

    return save_log


@pytest.fixture
def broken_stick(save):
    """TStick_501, with 10 use hours and an IMU that died after 6."""
    return save(ScriptedLog().play(4).play(6, fault("imu_absent", 2)).sync(fault("imu_absent")))


@pytest.fixture
def sheet(tmp_path):
    return lambda name, text: save_text(tmp_path / name, text)
