"""Touch zones, brush and rub, as the stock firmware gives them at 200 Hz."""

from array import array

from tstick_firmware.shared.native import Generator, const, micropython, ptr16, ptr32

SHARE_SCALE = 1 / 0x4000
STROKE_SCALE = 1e-5

_EDGE_CHANNELS = const(4)
_AREAS = const(4)
_BIG_ENDIAN_ONE = const(0x1000000)
_STEP = const(15_000)  # what moving by one channel adds: 0.15 once scaled
_FADED = const(100)
_PAUSE_PASSES = const(10)
_LEAK_EVERY_MS = const(10)
# As in `orientation`, for the sign of a 32-bit load.
_HALF = const(0x10000000)
_MASK = const(0x1FFFFFFF)

# The state begins with the first channel of each area.
_LAST_START = const(4)
_PAUSED = const(8)
_BRUSH_WAIT_MS = const(12)
_RUB_WAIT_MS = const(13)
_STATE_WORDS = const(14)
_RUBS = const(5)  # where they begin among the strokes


def follow_touch(
    levels: array, shown: memoryview, switches: memoryview, shares: memoryview, strokes: memoryview
) -> "Generator[None, int, None]":
    """Is sent each pass's milliseconds.

    `shown` and `switches` are the bundle's words for each channel: its level, and 0 or 1.
    `shares`: all, top, middle and bottom.
    `strokes`: for brush and then rub, the mean of the moving areas, then the first four areas.
    """
    show_levels, stroke = _show_levels, _stroke
    channels = len(levels)
    last = array("H", [0] * channels)
    state = array("i", [0] * _STATE_WORDS)
    while True:
        elapsed_ms = yield
        if show_levels(levels, last, channels, shown):
            _find_areas(levels, switches, channels, shares, state)
        stroke(state, strokes, elapsed_ms)


@micropython.viper
def _show_levels(levels: ptr16, last: ptr16, channel: int, shown: ptr32) -> int:
    """Write each changed level below `channel`, and say whether any came on or went off."""
    switched = 0
    while channel:
        channel -= 1
        if levels[channel] ^ last[channel]:
            level = levels[channel]
            if not (level and last[channel]):
                switched = 1
            last[channel] = level
            shown[channel] = (level & 0xFF00) << 8 | (level & 0xFF) << 24
    return switched


@micropython.viper
def _stroke(state: ptr32, strokes: ptr32, elapsed_ms: int) -> int:
    """Move each area's brush and rub on by one pass. A call for each area would cost more."""
    # As in stock, the areas share one timer for each leak, and the first to ask takes it.
    brush_wait_ms = state[_BRUSH_WAIT_MS] - elapsed_ms
    rub_wait_ms = state[_RUB_WAIT_MS] - elapsed_ms
    brush_sum = brush_count = rub_sum = rub_count = 0
    for area in range(_AREAS):
        moved = state[area] - state[_LAST_START + area]
        brush = strokes[1 + area]
        rub = strokes[_RUBS + 1 + area]
        if not (moved | brush | rub) and state[_PAUSED + area] == _PAUSE_PASSES:
            continue
        state[_LAST_START + area] = state[area]
        brush = (brush + _HALF & _MASK) - _HALF
        brush_kept = rub_kept = 100
        if moved * moved == 1:
            brush_kept = 80
            rub_kept = 99
            state[_PAUSED + area] = 0
        elif moved:  # a finger landed or left
            brush_kept = 60
            moved = 0
        elif state[_PAUSED + area] < _PAUSE_PASSES:
            state[_PAUSED + area] += 1
        elif brush < _FADED:  # so a backward brush ends at once, as in stock
            brush = rub = 0
        else:
            brush_kept = rub_kept = 70

        if brush_kept < 100 and brush_wait_ms <= 0:
            brush_wait_ms = _LEAK_EVERY_MS
            brush = brush * brush_kept // 100
        if rub_kept < 100 and rub_wait_ms <= 0:
            rub_wait_ms = _LEAK_EVERY_MS
            rub = rub * rub_kept // 100
        brush += moved * _STEP
        rub += moved * moved * _STEP
        strokes[1 + area] = brush
        strokes[_RUBS + 1 + area] = rub
        if brush:
            brush_sum += brush
            brush_count += 1
        if rub:
            rub_sum += rub
            rub_count += 1

    strokes[0] = brush_sum // brush_count if brush_count else 0
    strokes[_RUBS] = rub_sum // rub_count if rub_count else 0
    state[_BRUSH_WAIT_MS] = brush_wait_ms if brush_wait_ms > 0 else 0
    state[_RUB_WAIT_MS] = rub_wait_ms if rub_wait_ms > 0 else 0
    return 0


@micropython.viper
def _find_areas(levels: ptr16, switches: ptr32, channels: int, shares: ptr32, starts: ptr32) -> int:
    """Fill the shares and switches, and each area's first channel: 0 where there is none."""
    touched = 0
    top = 0
    bottom = 0
    areas = 0
    inside = 0
    next_start = 0
    for area in range(_AREAS):
        starts[area] = 0
    for channel in range(channels):
        if levels[channel] == 0:
            switches[channel] = 0
            if inside:
                inside = 0
                next_start = channel + 2  # stock passes over the channel after a gap
            continue
        switches[channel] = _BIG_ENDIAN_ONE
        touched += 1
        if channel < _EDGE_CHANNELS:
            top += 1
        elif channel >= channels - _EDGE_CHANNELS:
            bottom += 1
        if inside == 0 and channel >= next_start and areas < _AREAS:
            starts[areas] = channel
            areas += 1
            inside = 1
    shares[0] = (touched << 14) // channels
    shares[1] = (top << 14) // _EDGE_CHANNELS
    if channels > 2 * _EDGE_CHANNELS:
        shares[2] = ((touched - top - bottom) << 14) // (channels - 2 * _EDGE_CHANNELS)
    shares[3] = (bottom << 14) // _EDGE_CHANNELS
    return 0
