"""A changed rule takes effect at once, with no change of version."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import tstick
from tests.history.scripted_log import ScriptedLog, fault
from tstick.cache import keys
from tstick.store import Store

SHOW = (
    "import os; from tstick.cache import read_history; "
    "print(read_history(os.environ['TSTICK_STORE']).failures[0].closed_by)"
)
EDIT = (
    "from pathlib import Path; rule = Path('tstick/history/rules/count_once.py'); "
    "rule.write_text(rule.read_text().replace('RECOVERY_HOURS = ', 'RECOVERY_HOURS = 9 * '))"
)


def python(code, folder=None):
    return subprocess.check_output([sys.executable, "-c", code], cwd=folder, text=True).strip()


@pytest.fixture
def checkout(tmp_path, store_path):
    shutil.copytree(Path(tstick.__file__).parent, tmp_path / "tstick")
    with Store.open(store_path) as store:
        ScriptedLog().play(8, fault("imu_absent", 1, 60)).sync().save(store)
    return tmp_path


def test_an_edited_rule_changes_the_answer_for_a_cached_stick(checkout):
    assert python(f"{SHOW}; {EDIT}", checkout) == "recovery"
    assert python(SHOW, checkout) == "None"


def test_a_program_that_still_runs_the_old_rule_does_not_answer_for_the_new(checkout):
    assert python(f"import tstick.history.derive; {EDIT}; {SHOW}", checkout) == "recovery"
    assert python(SHOW, checkout) == "None"


def test_every_module_that_deriving_loads_is_part_of_the_key():
    loaded = python(
        "import sys, tstick.cache; "
        "print(*(m.__file__ for n, m in sys.modules.items() if n.startswith('tstick')), sep='\\n')"
    )
    others = set(map(Path, loaded.splitlines())) - set(keys.sources())
    assert {path.name for path in others} == {"__init__.py", "errors.py"}
