"""Ways over a log-likelihood: up to its peak, then out to a given drop."""

from collections.abc import Callable

import numpy as np

from tstick.survival.uncertainty import Floats

Slopes = tuple[float, Floats, Floats]
"""A value, its gradient and its matrix of second derivatives."""

_SLOPES = (1e-3, 1e7)
"""A climb that leaves these is on its way to zero or infinity."""
_GOLDEN = (3 - 5**0.5) / 2
_STANDARD_ERRORS = (1e-6, 1e3)


def climb(
    slopes_at: Callable[[Floats], Slopes], start: Floats, free: int = 2
) -> tuple[Floats, Slopes] | None:
    """Newton's method on the first `free` coordinates. None if it does not come to rest."""
    with np.errstate(all="ignore"):
        point, here = start, slopes_at(start)
        for _ in range(80):
            if not (_is_finite(here) and _SLOPES[0] < point[1] < _SLOPES[1]):
                return None
            step = _step(point, here, free)
            promised = here[1] @ step
            if promised < 1e-16:
                return point, here
            # Rounding hides a gain this small, and the next step would be its square.
            last = promised < 1e-11 * max(1.0, abs(here[0]))
            if step[1] < -0.75 * point[1]:
                step *= -0.75 * point[1] / step[1]
            for _ in range(50):
                there = slopes_at(point + step)
                if _is_finite(there) and (last or there[0] > here[0]):
                    break
                step /= 2
            else:
                return None
            point, here = point + step, there
            if last:
                return point, here
    return None


def reach(
    log_likelihood: Callable[[Floats], Floats], peak: Floats, rays: Floats, drop: float
) -> Floats:
    """Where each ray, one standard error long, has fallen by `drop`.

    Round a peak ln(fall) is close to a line in ln(distance), so secants soon find the place.
    Halving takes over where one would leave the bracket.
    """
    top = log_likelihood(peak[None])[0]
    inside, outside = (np.full(len(rays), np.log(end)) for end in _STANDARD_ERRORS)
    tried, missed = np.full(len(rays), np.nan), np.full(len(rays), np.nan)
    at = np.full(len(rays), np.log(2 * drop) / 2)
    left = np.arange(len(rays))
    with np.errstate(all="ignore"):
        for turn in range(60):
            here = at[left]
            fall = top - log_likelihood(peak + rays[left] * np.exp(here)[:, None])
            miss = np.log(fall.clip(min=0) / drop)
            arrived = np.abs(miss) < 1e-5
            inside[left] = np.where((miss < 0) | arrived, here, inside[left])
            outside[left] = np.where(miss < 0, outside[left], here)
            steepness = (miss - missed[left]) / (here - tried[left]) if turn else 2.0
            guess = here - miss / steepness
            sound = (inside[left] < guess) & (guess < outside[left]) & (turn < 8 or turn % 2 == 0)
            tried[left], missed[left] = here, miss
            at[left] = np.where(sound, guess, (inside[left] + outside[left]) / 2)
            left = left[~arrived & (outside[left] - inside[left] > 1e-7)]
            if not len(left):
                break
    return np.asarray(peak + rays * np.exp(inside)[:, None])


def crest(profile: Callable[[float], float], low: float, high: float) -> float:
    """Where a profile is highest, by golden section. Loading scipy.optimize would take longer."""
    inner = low + (high - low) * _GOLDEN
    best = profile(inner)
    while abs(high - low) > 1e-4:
        other = inner + (high - inner) * _GOLDEN
        if (value := profile(other)) > best:
            low, inner, best = inner, other, value
        else:
            low, high = other, low
    # This close, the profile is a parabola.
    step = abs(high - low)
    before, after = profile(inner - step), profile(inner + step)
    bend = 2 * best - before - after
    return inner + step * (after - before) / (2 * bend) if best > max(before, after) else inner


def profile_ends(
    profile: Callable[[float], float], top: float, drop: float, step: float
) -> tuple[float, float]:
    """Where a profile has fallen by `drop` on each side of `top`. `step` is a first guess."""

    def along(places: Floats) -> Floats:
        return np.array([profile(float(place)) for place in places[:, 0]])

    low, high = reach(along, np.array([top]), np.array([[-step], [step]]), drop)[:, 0]
    return float(low), float(high)


def _step(point: Floats, here: Slopes, free: int) -> Floats:
    """Newton's step, turned uphill along any direction in which the surface curves up."""
    units = np.array([1.0, point[1]])[:free]
    bends, directions = np.linalg.eigh(-here[2][:free, :free] * np.outer(units, units))
    along = directions.T @ (here[1][:free] * units) / np.abs(bends).clip(min=1e-10)
    step = np.zeros(2)
    step[:free] = units * (directions @ along)
    return step


def _is_finite(slopes: Slopes) -> bool:
    return bool(np.isfinite(slopes[0] + slopes[1].sum() + slopes[2].sum()))
