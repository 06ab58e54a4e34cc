"""The source's folders stay small, and the architecture page's walk stays true."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = (ROOT / "firmware" / "tstick_firmware", ROOT / "host" / "tstick")
FOLDERS = sorted({path.parent for package in PACKAGES for path in package.rglob("*.py")})


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_a_folder_has_one_job_in_one_line_and_at_most_twenty_modules(folder):
    said = ast.get_docstring(ast.parse((folder / "__init__.py").read_text(encoding="utf-8")))
    line = said.splitlines()[0]
    assert line.endswith(".")
    assert not re.search(r"\band\b", line)
    assert folder.name == "cli" or len(list(folder.glob("*.py"))) <= 20


def test_every_file_on_the_walk_from_a_fault_to_pir_exists():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    steps = re.findall(r"^\| `(\S+/)` \| (`\w+\.py`.*?) \|", page, re.M)
    assert steps[0][0] == "drivers/"
    for folder, names in steps:
        for name in re.findall(r"`(.+?)`", names):
            assert any((package / folder / name).exists() for package in PACKAGES), folder + name
