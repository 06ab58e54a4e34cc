"""Finding a stick's replies, text or raw, in the bytes from a link."""

from tstick_firmware.shared import frames, protocol

_LONGEST_RAW_LINE = 2 * protocol.MAX_REPLY_BYTES  # every byte escaped


class ReplyParser(frames.Parser):
    """Only a host reads raw frames, so their half of the parser takes none of a stick's memory."""

    def __init__(self) -> None:
        super().__init__(frames.REPLY, protocol.MAX_REPLY_BYTES)
        self._raw = bytearray()  # the line so far, while it may be a raw frame

    @property
    def receiving(self) -> bool:
        return super().receiving or bool(self._raw)

    def take(self, byte: int) -> bytes | None:
        line = self._raw
        if byte == frames.RAW_REPLY[0]:
            line[:] = [byte]
        elif len(line) == 1 and byte != frames.RAW_REPLY[1]:
            line.clear()
        elif line and (byte in b"\r\n" or len(line) > _LONGEST_RAW_LINE):
            return self._end_raw()
        elif line:
            line.append(byte)
        return super().take(byte)

    def _end_raw(self) -> bytes | None:
        data = bytes(self._raw[len(frames.RAW_REPLY) :])
        self._raw.clear()
        for plain, escape in reversed(frames.ESCAPES):
            data = data.replace(escape, plain)
        if payload := frames.checked(data):
            return payload
        self.rejected += 1
        return None
