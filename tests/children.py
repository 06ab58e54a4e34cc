"""Child processes that get in the way."""

import os
import subprocess
from contextlib import suppress
from pathlib import Path


def child_sharing(path):
    """A child that holds our open `path`, as any child does between its fork and its exec."""
    wanted, shared = Path(path).stat(), []
    for fd in (int(entry.name) for entry in Path("/dev/fd").iterdir()):
        with suppress(OSError):  # the listing's own descriptor is closed by now
            if os.path.samestat(os.fstat(fd), wanted):
                shared.append(fd)
    assert shared
    return subprocess.Popen(["cat"], stdin=subprocess.PIPE, pass_fds=shared)
