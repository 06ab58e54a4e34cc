"""Touch zones, brush and rub, as the stock firmware gives them at 200 Hz."""

from array import array

from tstick_firmware.native import const, micropython, ptr16, ptr32

SHARE_SCALE = 1 / 0x4000
STROKE_SCALE = 1e-5

_EDGE_CHANNELS = const(4)
_AREAS = const(4)
_STEP = const(15_000)  # what moving by one channel adds: 0.15 once scaled
_FADED = const(100)
_PAUSE_PASSES = const(10)
_LEAK_EVERY_MS = const(10)


class Touch:
    """Writes three runs of values, in the order in which the bundle holds them.

    `zones`: all, top, middle and bottom, then 0 or 1 for each channel, then each channel's level.
    `brush` and `rub`: the mean of the moving areas, then each of the first four touched areas.
    """

    def __init__(self, zones: memoryview, brush: memoryview, rub: memoryview) -> None:
        self._zones = zones
        self._brush = brush
        self._rub = rub
        self._starts = array("i", [0] * _AREAS)
        self._last_starts = array("i", self._starts)
        self._paused = bytearray(_AREAS)
        self._brush_wait_ms = 0
        self._rub_wait_ms = 0

    def step(self, levels: array, elapsed_ms: int) -> None:
        """Follow one scan of the channels."""
        starts, last_starts = self._last_starts, self._starts
        self._starts, self._last_starts = starts, last_starts
        _scan(levels, len(levels), self._zones, starts)

        if self._brush_wait_ms > 0:
            self._brush_wait_ms -= elapsed_ms
        if self._rub_wait_ms > 0:
            self._rub_wait_ms -= elapsed_ms
        brush, rub = self._brush, self._rub
        stroking = False
        for area in range(_AREAS):
            moved = starts[area] - last_starts[area]
            if moved or brush[area + 1] or rub[area + 1]:
                self._stroke(area, moved)
                stroking = True
        if stroking:
            _average(brush)
            _average(rub)

    def _stroke(self, area: int, moved: int) -> None:
        brush, rub = self._brush[area + 1], self._rub[area + 1]
        if moved == 1 or moved == -1:
            brush = self._leak_brush(brush, 80) + moved * _STEP
            rub = self._leak_rub(rub, 99) + _STEP
            self._paused[area] = 0
        elif moved:  # a finger landed or left
            brush = self._leak_brush(brush, 60)
        elif self._paused[area] < _PAUSE_PASSES:
            self._paused[area] += 1
            return
        elif brush < _FADED:  # so a backward brush ends at once, as in stock
            brush = rub = 0
        else:
            brush = self._leak_brush(brush, 70)
            rub = self._leak_rub(rub, 70)
        self._brush[area + 1] = brush
        self._rub[area + 1] = rub

    # As in stock, the areas share one timer, and the first to ask takes the leak.
    def _leak_brush(self, brush: int, kept_percent: int) -> int:
        if self._brush_wait_ms > 0:
            return brush
        self._brush_wait_ms = _LEAK_EVERY_MS
        return brush * kept_percent // 100

    def _leak_rub(self, rub: int, kept_percent: int) -> int:
        if self._rub_wait_ms > 0:
            return rub
        self._rub_wait_ms = _LEAK_EVERY_MS
        return rub * kept_percent // 100


@micropython.viper
def _average(strokes: ptr32):  # noqa: ANN202
    total = 0
    count = 0
    for area in range(1, _AREAS + 1):
        # The arithmetic restores the sign that a 64-bit viper drops from a 32-bit load.
        stroke = (strokes[area] + 0x10000000 & 0x1FFFFFFF) - 0x10000000
        if stroke != 0:
            total += stroke
            count += 1
    if count != 0:
        total //= count
    strokes[0] = total


@micropython.viper
def _scan(levels: ptr16, channels: int, zones: ptr32, starts: ptr32):  # noqa: ANN202
    """Fill `zones`, and find the first channel of each touched area: 0 where there is none."""
    touched = 0
    top = 0
    bottom = 0
    areas = 0
    inside = 0
    next_start = 0
    for area in range(_AREAS):
        starts[area] = 0
    for channel in range(channels):
        level = levels[channel]
        zones[4 + channels + channel] = level
        if level == 0:
            zones[4 + channel] = 0
            if inside:
                inside = 0
                next_start = channel + 2  # stock passes over the channel after a gap
            continue
        zones[4 + channel] = 1
        touched += 1
        if channel < _EDGE_CHANNELS:
            top += 1
        elif channel >= channels - _EDGE_CHANNELS:
            bottom += 1
        if inside == 0 and channel >= next_start and areas < _AREAS:
            starts[areas] = channel
            areas += 1
            inside = 1
    zones[0] = (touched << 14) // channels
    zones[1] = (top << 14) // _EDGE_CHANNELS
    if channels > 2 * _EDGE_CHANNELS:
        zones[2] = ((touched - top - bottom) << 14) // (channels - 2 * _EDGE_CHANNELS)
    zones[3] = (bottom << 14) // _EDGE_CHANNELS
