"""Running a script of `scripts/` on the real interpreter."""

import json
import subprocess
import tempfile
from pathlib import Path

from tstick.errors import TStickError
from tstick.virtual.interpreter import HEAP_KB, has_micropython, micropython_command, stage


def run_script(
    script: Path, given: object = None, heap_kb: int = HEAP_KB, timeout_s: float = 300
) -> str:
    """Run a script under MicroPython in a scratch folder, and return what it printed.

    It can import `board`, `tstick_firmware` and the modules beside it. `given` is JSON on its
    standard input.
    """
    if not has_micropython():
        raise TStickError("This needs the MicroPython interpreter, which is not installed here.")
    with tempfile.TemporaryDirectory(prefix="tstick-") as folder:
        done = subprocess.run(
            [*micropython_command(heap_kb), str(script.resolve())],
            cwd=folder,
            env=stage(Path(folder)),
            input=json.dumps(given, ensure_ascii=False),
            capture_output=True,
            encoding="utf-8",
            timeout=timeout_s,
        )
    if done.returncode:
        raise TStickError(f"{script} failed under MicroPython:\n{done.stdout}{done.stderr}")
    return done.stdout
