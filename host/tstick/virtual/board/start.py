"""Where the interpreter starts: `main` runs the job that the host wrote to a file."""

import json
import sys

from .session import Session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def main(job_path: str) -> None:
    """Run the job, and tell the host if it goes wrong."""
    with open(job_path, "rb") as file:
        job = json.loads(file.read())
    outside: Any
    if sys.implementation.name == "micropython":
        from .unix import Unix

        outside = Unix(job)
    else:
        from .cpython import CPython

        outside = CPython(job)
    try:
        Session(job, outside).run()
    except Exception as error:
        sys.print_exception(error, sys.stderr)  # type: ignore[attr-defined]
        outside.report({"event": "failed"})
