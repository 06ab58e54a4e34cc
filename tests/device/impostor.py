"""A link with no stick behind it."""

from tstick_firmware.shared import frames


class Impostor:
    """A link to something that answers each request with `answer(payload)`."""

    name, cure, silence_s = "COM4", "Is it a T-Stick?", 0.5

    def __init__(self, answer):
        self._answer, self._now_s, self._payload = answer, 0, b""

    def clock_s(self):
        return self._now_s

    def write(self, data):
        self._payload = list(map(frames.Parser(frames.REQUEST, 400).take, data))[-1]

    def read(self, _timeout_s):
        self._now_s += 0.1
        return self._answer(self._payload)

    def close(self):
        pass
