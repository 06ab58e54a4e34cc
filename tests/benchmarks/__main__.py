"""Print the figures of every `bench_NAME.py`, or of those named: `make bench ONLY="sync"`."""

import os
import sys
from importlib import import_module
from pathlib import Path

if __name__ == "__main__":
    known = sorted(path.stem[6:] for path in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"No benchmark named {', '.join(sorted(unknown))}. Use: {', '.join(known)}.")
    os.environ["TSTICK_CACHE"] = "off"  # A benchmark that wants a cache brings its own.
    missed = 0
    for name in sys.argv[1:] or known:
        print(f"\n{name}", flush=True)
        for figure in import_module(f"tests.benchmarks.bench_{name}").figures():
            print(f"  {figure}", flush=True)
            missed += figure.missed
    sys.exit(f"\n{missed} figures missed their targets." if missed else 0)
