"""What a person does to the stick: a standing activity, with scripted gestures on top.

The stick's axes are right-handed. X runs along the tube, from touch channel 0 upwards, and Z points
up when it lies on a desk. Every signal is a function of time, so the clock may stride.
"""

from math import cos, degrees, pi, radians, sin

from .chance import Chance
from .styles import STYLES, Performer

ACTIVITIES = ("play", "idle", "grip", "shake", "charge") + STYLES

# Assumed: the wrapping preloads the FSR to a little under the stock firmware's default offset.
FSR_REST = 1900
FSR_SPAN = 2000  # the counts that a pressure of 1 adds

# Each gesture's usual length in seconds, and its usual amount.
GESTURES = {
    "brush": (1.0, 1.0),  # share of the tube; negative starts at the top
    "touch": (1.0, 0.5),  # where one finger rests, from 0 to 1
    "squeeze": (1.0, 0.8),  # share of the hardest squeeze, which is on the rail
    "jab": (0.15, 4.0),  # peak g
    "shake": (2.0, 4.0),  # peak g
    "turn": (1.0, 90.0),  # degrees
    "press": (0.1, 0.0),
    "hold": (3.0, 0.0),  # a long press; at power-on it asks for Bluetooth
    "double_tap": (0.3, 0.0),
}

_NORTH_UT = 18.0  # the Earth's field, roughly as in Montreal
_UP_UT = -50.0
_SWAY_RAD_PER_S = (1.9, 1.3, 0.7)
_LONGEST_CATCH_UP_US = 1_000_000
_SHAKE_RAD_PER_S = 2 * pi * 5.3


class Gesture:
    """One of GESTURES, placed in the world's time."""

    def __init__(self, kind: str, start_us: int, end_us: int, amount: float, axis: int) -> None:
        self.kind = kind
        self.start_us = start_us
        self.end_us = end_us
        self.amount = amount
        self.axis = axis


class Player:
    """Works out the motion, touch, pressure and button at a moment."""

    def __init__(self, touch_channels: int, chance: Chance) -> None:
        self.activity = "idle"
        self.gestures: list[Gesture] = []
        self.accel_g = [0.0, 0.0, 1.0]
        self.gyro_dps = [0.0, 0.0, 0.0]
        self.field_ut = [_NORTH_UT, 0.0, _UP_UT]
        self.touch = [0.0] * touch_channels
        self.pressure = 0.0
        self.pressed = False
        self._untouched = [0.0] * touch_channels
        self._phase_s = chance.uniform(0, 1000)
        self._resting_rad = [0.0, 0.0, 0.0]  # roll, pitch and yaw
        self._chance = chance
        self._style = ""

    def move_to(self, now_us: int) -> None:
        """Update every signal in place."""
        self._finish_gestures(now_us)
        self._angles_rad = list(self._resting_rad)
        self._rates_rad_per_s = [0.0, 0.0, 0.0]
        self._push_g = [0.0, 0.0, 0.0]
        self.touch[:] = self._untouched
        self.pressure = 0.0
        self.pressed = False

        seconds = now_us / 1e6 + self._phase_s
        if self.activity == "play":
            self._play(seconds)
        elif self.activity == "grip":
            self._hold(seconds, 0.9, 0.03)
        elif self.activity == "shake":
            self._hold(seconds, 0.5, 0.9)
            self._shake(seconds, 9.0, 0)  # past the ±8 g that the drivers select
        elif self.activity in STYLES:
            self._follow_style(now_us)
        for gesture in self.gestures:
            if gesture.start_us <= now_us:
                self._perform(gesture, now_us)
        self._resolve_motion()

    def _finish_gestures(self, now_us: int) -> None:
        for gesture in self.gestures[:]:
            if gesture.end_us <= now_us:
                self.gestures.remove(gesture)
                if gesture.kind == "turn":
                    self._resting_rad[gesture.axis] += radians(gesture.amount)

    def _follow_style(self, now_us: int) -> None:
        if self._style != self.activity:
            self._style = self.activity
            self._poses = Performer(len(self.touch), self._chance).poses(self._style)
            self._from = self._to = next(self._poses)
            self._reached_us = now_us
        # A long stride slows quick phrases down, or it would cost as much as they do.
        self._reached_us = max(self._reached_us, now_us - _LONGEST_CATCH_UP_US)
        while self._reached_us <= now_us:
            self._from, self._to = self._to, next(self._poses)
            self._reached_us += 1000 * self._to[0]
        left = (self._reached_us - now_us) / (1000 * self._to[0])
        counts, x_mg, y_mg, z_mg, dps = (
            end + left * (start - end) for start, end in zip(self._from[1:6], self._to[1:6])
        )
        self.pressure = (counts - FSR_REST) / FSR_SPAN
        self._push_g = [x_mg / 1000, y_mg / 1000, z_mg / 1000 - 1]
        self._rates_rad_per_s[1] = radians(dps)
        hands, self.pressed = self._to[6:]
        for first, width in hands:
            for channel in range(max(0, first), min(len(self.touch), first + width)):
                self.touch[channel] = 0.7

    def _play(self, seconds: float) -> None:
        self._sway(seconds, 0.6)
        self._finger(abs(seconds / 3.7 % 2 - 1), 2)
        phrase, into_s = divmod(seconds, 11.3)
        if into_s < 9:
            self._finger(phrase * 0.618 % 1, 3)  # the golden ratio visits the whole tube
            self.pressure = max(0.0, 0.7 * sin(seconds * 1.1))
        if into_s < 1.5:
            self._shake(seconds, 2.5, int(phrase) % 3)

    def _hold(self, seconds: float, pressure: float, sway_rad: float) -> None:
        self._sway(seconds, sway_rad)
        self._finger(0.25, len(self.touch) // 6 + 1)
        self._finger(0.75, len(self.touch) // 6 + 1)
        self.pressure = pressure + 0.02 * sin(seconds * 2.3)

    def _perform(self, gesture: Gesture, now_us: int) -> None:
        kind, amount, axis = gesture.kind, gesture.amount, gesture.axis
        length_us = gesture.end_us - gesture.start_us
        done = (now_us - gesture.start_us) / length_us
        if kind == "brush":
            self._finger(done * amount + (amount < 0), 2)
        elif kind == "touch":
            self._finger(amount, 1)
        elif kind == "squeeze":
            # However fast a hand closes, the last stretch to the rail takes time.
            eased = min(1.0, (now_us - gesture.start_us) / 100_000)
            self.pressure = min(amount, 0.9) + 3 * max(0.0, amount - 0.9) * eased
        elif kind == "jab":
            self._push_g[axis] += amount * sin(2 * pi * done)
        elif kind == "shake":
            self._shake(now_us / 1e6, amount, axis)
        elif kind == "turn":
            self._angles_rad[axis] += radians(amount) * done
            self._rates_rad_per_s[axis] += radians(amount) * 1e6 / length_us
        elif kind != "double_tap" or not 1 / 3 <= done < 2 / 3:
            self.pressed = True

    def _finger(self, position: float, width: int) -> None:
        width = min(width, len(self.touch))
        first = int(min(0.9999, max(0.0, position)) * (len(self.touch) - width + 1))
        for channel in range(first, first + width):
            self.touch[channel] = 0.7

    def _sway(self, seconds: float, amplitude_rad: float) -> None:
        for axis in range(3):
            speed = _SWAY_RAD_PER_S[axis]
            self._angles_rad[axis] += amplitude_rad * sin(speed * seconds)
            self._rates_rad_per_s[axis] += amplitude_rad * speed * cos(speed * seconds)

    def _shake(self, seconds: float, peak_g: float, axis: int) -> None:
        self._push_g[axis] += peak_g * sin(_SHAKE_RAD_PER_S * seconds)
        self._push_g[(axis + 1) % 3] += 0.2 * peak_g * cos(_SHAKE_RAD_PER_S * seconds)

    def _resolve_motion(self) -> None:
        """Turn Z-Y-X Euler angles and their rates into what sensors on the tube would feel."""
        roll, pitch, yaw = self._angles_rad
        roll_rate, pitch_rate, yaw_rate = self._rates_rad_per_s
        sin_roll, cos_roll, sin_pitch, cos_pitch = sin(roll), cos(roll), sin(pitch), cos(pitch)
        accel, gyro, field, push = self.accel_g, self.gyro_dps, self.field_ut, self._push_g

        accel[0] = push[0] - sin_pitch
        accel[1] = push[1] + sin_roll * cos_pitch
        accel[2] = push[2] + cos_roll * cos_pitch

        gyro[0] = degrees(roll_rate - yaw_rate * sin_pitch)
        gyro[1] = degrees(pitch_rate * cos_roll + yaw_rate * cos_pitch * sin_roll)
        gyro[2] = degrees(yaw_rate * cos_pitch * cos_roll - pitch_rate * sin_roll)

        ahead, left = _NORTH_UT * cos(yaw), -_NORTH_UT * sin(yaw)
        above = ahead * sin_pitch + _UP_UT * cos_pitch
        field[0] = ahead * cos_pitch - _UP_UT * sin_pitch
        field[1] = left * cos_roll + above * sin_roll
        field[2] = above * cos_roll - left * sin_roll
