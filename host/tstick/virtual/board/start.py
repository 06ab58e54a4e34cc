"""Where the interpreter starts: `main` runs the job that the host wrote to a file."""

import json
import sys

from .hints import Any
from .session import Session


def main(job_path: str) -> None:
    """Run the job on whichever interpreter this is."""
    with open(job_path, "rb") as file:
        job = json.loads(file.read())
    outside: Any
    if sys.implementation.name == "micropython":
        from .computers.unix import Unix

        outside = Unix(job)
    else:
        from .computers.cpython import CPython

        outside = CPython(job)
    Session(job, outside).run()
