"""Each pass's packet, patched in place from the tables that `bundle` builds."""

from array import array

from tstick_firmware.shared.native import Generator, const, micropython, ptr16, ptr32

FIELD_WORDS = const(4)  # which word, group, the scale's mantissa, its sign and exponent
NEGATIVE = const(0x100)


def pad(text: str) -> bytes:
    """An OSC string: ended by one to four zero bytes."""
    raw = text.encode()
    return raw + bytes(4 - len(raw) % 4)


def packets(
    values: array, fields: array, words: array, fixed: int, spans: array
) -> "Generator[memoryview | None, int, None]":
    """Is sent the groups that must go. The first `fixed` words always do."""
    patch, gather = _patch, _gather
    encoded = array("i", values)
    encoded[0] = 1  # value 0 is in no message: it always differs, and so ends the search
    count = len(values)
    views: dict = {}
    view, size = None, 0
    while True:
        groups = yield view
        last_size = size
        groups |= patch(values, encoded, count, fields, words)
        size = gather(words, fixed, groups, spans)
        if size != last_size:
            view = views[size] if size in views else _view(views, words, size)


def _view(views: dict, words: array, size: int) -> memoryview:
    """Slicing allocates, and only a few dozen sizes occur."""
    views[size] = memoryview(words)[:size]
    return views[size]


@micropython.viper
def _patch(values: ptr32, encoded: ptr32, index: int, fields: ptr16, words: ptr32) -> int:
    """Write each changed value below `index` into its message. Returns the groups that changed."""
    changed = 0
    while True:
        index -= 1
        while not values[index] ^ encoded[index]:
            index -= 1
        if not index:
            return changed
        word = values[index]
        encoded[index] = word
        field = index * FIELD_WORDS
        changed |= fields[field + 1]
        mantissa = fields[field + 2]
        if mantissa and word:
            exponent = fields[field + 3]
            # A 64-bit viper does not extend the sign of a 32-bit load, so test the bit.
            if word >> 31:
                word = (0 - word) & 0x3FFFFFFF
                exponent ^= NEGATIVE
            if not word >> 15:
                word <<= 16
                exponent -= 16
            if not word >> 23:
                word <<= 8
                exponent -= 8
            if not word >> 27:
                word <<= 4
                exponent -= 4
            while not word >> 30:
                word <<= 1
                exponent -= 1
            word = (word >> 16) * mantissa  # 15 bits by 16 stays positive in 32
            if not word >> 30:
                word <<= 1
                exponent -= 1
            word = exponent << 23 | (word >> 7) & 0x7FFFFF
        words[fields[field]] = (
            (word >> 24) & 0xFF | (word >> 8) & 0xFF00 | (word & 0xFF00) << 8 | (word & 0xFF) << 24
        )


@micropython.viper
def _gather(words: ptr32, size: int, groups: int, spans: ptr16) -> int:
    """Copy the messages of `groups` to just after the first `size` words. Returns the new size."""
    span = 0
    while spans[span]:
        if spans[span] & groups:
            shift = spans[span + 1] - size
            end = spans[span + 2] - shift
            while end - size:
                words[size] = words[size + shift]
                size += 1
        span += 3
    return size
