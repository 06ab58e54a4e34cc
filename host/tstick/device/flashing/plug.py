"""The stick at the end of one USB cable, whose port may change its name at each reset."""

import time
from collections.abc import Callable
from typing import TypeVar

from tstick.device import ports
from tstick.errors import TStickError

Result = TypeVar("Result")

_PAUSE_S = 0.3


class Plug:
    """Gives the port's name afresh for each step."""

    def __init__(self, port: str) -> None:
        self._port = port
        self._follower = ports.PortFollower(port)

    @property
    def port(self) -> str:
        """The port's present name, or its last."""
        self._port = self._follower.present_name() or self._port
        return self._port

    def keep_trying(self, attempt: Callable[[str], Result], patience_s: float) -> Result:
        """Try something on the port while the stick restarts. The last error is raised."""
        deadline = time.monotonic() + patience_s
        while True:
            try:
                return attempt(self.port)
            except TStickError:
                if time.monotonic() > deadline:
                    raise
                time.sleep(_PAUSE_S)
