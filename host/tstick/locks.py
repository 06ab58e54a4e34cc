"""Exclusive locks on open files and ports."""

import sys


def lock(fd: int) -> None:
    """Lock a newly opened file. Raises BlockingIOError or PermissionError if it is taken."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(fd, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(fd, fcntl.LOCK_EX | fcntl.LOCK_NB)


def release(fd: int) -> None:
    """Call this before closing a locked file, so that it is free the moment it is closed.

    On Unix the lock lasts until every copy of the descriptor is closed, and a process that another
    thread is starting holds a copy from its fork to its exec. On Windows, closing is enough.
    """
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(fd, fcntl.LOCK_UN)
