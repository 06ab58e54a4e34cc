"""Ways of treating a sound stick, each an endless series of poses.

The ranges of pressure, acceleration and rotation are measured from the 20 takes in Noe-Artru's
T-Stick-Gesture-Recognition. No recording has touch, so the hands and all lengths are assumptions.
"""

from math import cos, sin

from .chance import Chance

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    # The ms taken to reach it; the FSR in counts; acceleration in mg; rotation about Y in °/s;
    # and, throughout those ms, each hand's (first channel, width) and whether the button is down.
    Pose = tuple[int, int, int, int, int, int, tuple[tuple[int, int], ...], bool]
    Poses = Iterator[Pose]

STYLES = ("drone", "percussive", "gloves", "stand", "bag")

_REST = (1166, 1606)
_SLACK = (71, 450)  # where four of the takes rest for a time
_LAST_STEP = 3611  # the lowest from which a squeeze reached the rail in one 25 ms sample
_PAST_THE_RAIL = 4300
_HARDEST_MG = 9400
_FASTEST_DPS = 2000


class Performer:
    """Draws poses at random. Each phrase ends with the stick let go, and `between_phrases` set."""

    def __init__(self, channels: int, chance: Chance) -> None:
        self.between_phrases = True
        self._channels = channels
        self._draw = chance.between
        self._gloved = False
        self._rest = self._fsr = chance.between(*_REST)
        self._tilt_mrad = 0
        self._hands: tuple[tuple[int, int], ...] = ()
        self._pressed = False

    def poses(self, style: str) -> "Poses":
        """One of STYLES."""
        phrases = {
            "drone": (self._drone,),
            "percussive": (self._strikes, self._strikes, self._throw, self._twirl, self._roll),
            "gloves": (self._drone, self._strikes, self._strikes, self._throw),
            "stand": (self._stand, self._strikes),
            "bag": (self._bag,),
        }[style]
        self._gloved = style == "gloves"
        while True:
            self.between_phrases = False
            yield from phrases[self._draw(0, len(phrases) - 1)]()
            self._hands, self._pressed = (), False
            self._rest = self._draw(*(_REST if self._draw(0, 9) else _SLACK))
            yield self._pose(100, min(self._fsr, _LAST_STEP))
            yield self._pose(100, self._rest)
            self.between_phrases = True
            yield self._pose(self._draw(1000, 4000))

    def _pose(self, ms: int, fsr: int = 0, push_mg: int = 0, dps: int = 0) -> "Pose":
        self._fsr = fsr or self._fsr
        tilt = self._tilt_mrad / 1000
        x_mg, z_mg = push_mg - int(1000 * sin(tilt)), int(1000 * cos(tilt))
        hands = () if self._gloved else self._hands
        return ms, self._fsr, x_mg, push_mg // 5, z_mg, dps, hands, self._pressed

    def _hand(self, widest: int) -> tuple[int, int]:
        width = self._draw(1, min(widest, self._channels))
        return self._draw(0, self._channels - width), width

    def _squeeze(self) -> "Poses":
        """To the rail, as fast as the fastest that was recorded."""
        yield self._pose(self._draw(10, 200), _LAST_STEP)
        yield self._pose(25, 4095)
        yield self._pose(25, _PAST_THE_RAIL)

    def _brush(self, *resting: tuple[int, int]) -> "Poses":
        ms = self._draw(40, 200)
        for channel in range(self._channels - 1):
            self._hands = resting + ((channel, 2),)
            self._tilt_mrad += self._draw(-30, 30)
            yield self._pose(ms)

    def _drone(self) -> "Poses":
        """A hand or a finger rests for up to 10 minutes, with squeezes of up to 2."""
        draw = self._draw
        first, width = self._hand(8)
        left_ms, sway_mrad = draw(20_000, 600_000), draw(0, 2) * 60
        brushing = draw(0, 1)
        while left_ms > 0:
            self._hands = ((first, width),)
            hold_ms = min(left_ms, draw(2000, 120_000))
            left_ms -= hold_ms + 500
            low, high = ((_PAST_THE_RAIL,) * 2, (3990, 4150), (self._rest, 3900))[draw(0, 2)]
            yield from self._squeeze() if low > _LAST_STEP else ()
            while hold_ms > 0:
                edge = draw(0, 1)  # of the hand, which comes and goes
                self._hands = ((first - edge, width + edge + draw(0, 1)),)
                self._tilt_mrad += draw(-sway_mrad, sway_mrad)
                hold_ms -= 1000
                yield self._pose(1000, draw(low, high))
                if brushing and hold_ms > 6000:
                    for pose in self._brush((first, width)):
                        hold_ms -= pose[0]
                        yield pose
            yield self._pose(200, self._rest)

    def _strikes(self) -> "Poses":
        """Slaps in strict time, up to ten a second, that may touch the rail within one pass."""
        draw = self._draw
        beat_ms = 100 * draw(1, 5)
        for _ in range(draw(5, 100)):
            self._hands = (self._hand(5),)
            self._tilt_mrad = draw(-600, 600)
            push_mg, rise_ms = draw(-_HARDEST_MG, _HARDEST_MG), 5 * draw(1, 5)
            yield self._pose(rise_ms, draw(2000, 5000), push_mg, draw(-700, 700))
            yield self._pose(40, 0, -push_mg // 2)
            self._hands = ()
            yield self._pose(25, self._rest)
            yield self._pose(beat_ms - rise_ms - 65)

    def _twirl(self, longest_ms: int = 10_000) -> "Poses":
        """Spinning end over end holds the accelerometer on its rail."""
        dps = self._draw(600, _FASTEST_DPS)
        yield self._pose(150, 0, _HARDEST_MG + 1000, dps)
        yield self._pose(self._draw(300, longest_ms), 0, _HARDEST_MG + 1000, dps)
        yield self._pose(50)

    def _throw(self) -> "Poses":
        yield from self._twirl(1200)
        self._hands = (self._hand(8),)
        yield from self._squeeze()
        yield self._pose(self._draw(100, 4500))

    def _roll(self) -> "Poses":
        """Two fingers drum on the button, up to twelve times a second."""
        half_ms = 5 * self._draw(8, 25)
        for _ in range(2 * self._draw(5, 60)):
            self._pressed = not self._pressed
            yield self._pose(half_ms)

    def _stand(self) -> "Poses":
        """Up to 40 minutes on something that the strips feel, and that may clamp the tube."""
        draw = self._draw
        touching = tuple(self._hand(4) for _ in range(draw(0, 2)))
        self._hands, self._pressed = touching, not draw(0, 5)
        yield self._pose(500, (self._rest, draw(2000, 3900), _PAST_THE_RAIL)[draw(0, 2)])
        tilt_mrad = self._tilt_mrad
        yield self._pose(draw(10_000, 1_200_000))
        for _ in range(draw(0, 1) * draw(1, 300)):  # it is played where it stands
            for pose in self._brush(*touching):
                self._tilt_mrad = tilt_mrad
                yield pose
        self._hands = touching
        yield self._pose(draw(10_000, 1_200_000))

    def _bag(self) -> "Poses":
        """It is carried and set down, while other things lean on the strips, FSR and button."""
        draw = self._draw
        things = (self._hand(3), self._hand(3))
        self._pressed = not draw(0, 2)
        yield self._pose(500, (self._rest, draw(2000, 3900), _PAST_THE_RAIL)[draw(0, 2)])
        for _ in range(draw(1, 3)):
            for step in range(draw(20, 2000)):
                self._hands = things[: draw(0, 2)]
                yield self._pose(280, 0, draw(100, 600) * (step % 2 * 2 - 1), draw(-60, 60))
            yield self._pose(300)
            yield self._pose(draw(10_000, 900_000))
