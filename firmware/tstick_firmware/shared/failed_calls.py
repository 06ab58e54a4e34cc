"""Calls into ESP-IDF that raised. They are logged and shown, and are no part's failure."""

from tstick_firmware.shared.native import Any, Callable, const
from tstick_firmware.shared.records import FAILED_CALL

_LOGGED_IN_A_RUN = const(16)


class FailedCalls:
    """A `service` is one word for what the call was for; docs/detection.md lists them."""

    def __init__(self, write: "Callable[[int, tuple, bytes], object] | None" = None) -> None:
        self.present: "dict[str, str]" = {}  # each service that has not worked since its error
        self._write = write
        self._logged: "list[str]" = []

    def note(self, service: str, error: Exception) -> None:
        """Each different error is logged once in a run."""
        text = type(error).__name__
        # The port words these two itself. Any other message might hold a password.
        if isinstance(error, (OSError, RuntimeError)):
            for part in error.args:
                text += " %s" % (part,)
        self.present[service] = text
        text = service + " " + text
        if self._write and text not in self._logged and len(self._logged) < _LOGGED_IN_A_RUN:
            self._logged.append(text)
            self._write(FAILED_CALL, (), text.encode())

    def clear(self, service: str) -> None:
        self.present.pop(service, None)

    def attempt(self, service: str, call: "Callable", *arguments: object, **named: object) -> "Any":
        """What the call returns, or None if it raises. This allocates."""
        try:
            return call(*arguments, **named)
        except Exception as error:
            self.note(service, error)
            return None
