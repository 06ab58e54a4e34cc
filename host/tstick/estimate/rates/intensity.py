"""How hard each stick is played, and what that does to its mechanical components.

Intensity is shakes, jabs and presses per use hour, over the fleet's average. A mechanical rate
goes as intensity to some power.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from tstick.domain.history import History, Instrument
from tstick.estimate.results import Intensity
from tstick.survival.exposure import tally
from tstick.survival.uncertainty import DRAWS, Floats, Sampled, derive, generator

MECHANICAL = ("fsr", "button", "touchsensor", "connectors")
LEAST_FAILURES = 10

_ASSUMED_EXPONENT, _ASSUMED_SPREAD = 1.0, 0.3
_EXPONENTS = np.linspace(-4, 6, 1001)
_WIDEST_USEFUL_INTERVAL = 2.0
_LEVELS = (0.25, 4.0)
"""Handling wears a stick even when it counts no gestures, so a level stays within these."""
_ONE = Sampled.exactly(1.0)


@dataclass(frozen=True)
class IntensityEffect:
    """The fleet's intensity model. `levels` has the instruments whose playing was measured."""

    summary: Intensity
    exponent: Sampled
    levels: Mapping[str, float]
    relative: Mapping[str | None, Sampled]
    """Their mechanical rates over their generation's, which already hold its usual playing."""

    def what_if(self, component: str) -> Sampled:
        """The factor for the intensity that the figures are asked for."""
        if component not in MECHANICAL or self.summary.level == 1:
            return _ONE
        return derive(lambda exponent: self.summary.level**exponent, self.exponent)

    def own(self, component: str, stick: str | None) -> Sampled:
        return self.relative.get(stick, _ONE) if component in MECHANICAL else _ONE


def measure_intensity(history: History, level: float = 1.0) -> IntensityEffect:
    """The exponent by regression where the failures allow it, and otherwise by assumption."""
    played = [one for one in history.instruments if one.logged_hours > 0]
    gestures = {
        one.name: sum(run.shakes + run.jabs + run.presses for run in one.runs) for one in played
    }
    # A stick that is only listened to counts no gestures, which is not gentle playing.
    played = [one for one in played if gestures[one.name]]
    average, levels = None, {}
    if played:
        average = sum(gestures.values()) / sum(one.logged_hours for one in played)
        levels = {
            one.name: float(np.clip(gestures[one.name] / one.logged_hours / average, *_LEVELS))
            for one in played
        }
    fitted, reason = _regress(played, levels)
    spread = generator("intensity").normal(0, _ASSUMED_SPREAD, DRAWS)
    exponent = fitted or Sampled(_ASSUMED_EXPONENT, _ASSUMED_EXPONENT + spread)
    summary = Intensity(
        level=level,
        exponent=exponent.estimate(),
        basis="regression" if fitted else "assumption",
        reason=reason,
        components=MECHANICAL,
        gestures_per_hour=average,
    )
    return IntensityEffect(summary, exponent, levels, _relative(played, levels, exponent))


def _relative(
    played: Sequence[Instrument], levels: Mapping[str, float], exponent: Sampled
) -> dict[str | None, Sampled]:
    found: dict[str | None, Sampled] = {}
    for generation in dict.fromkeys(one.generation for one in played):
        sticks = [one for one in played if one.generation == generation]
        harder = [derive(np.power, Sampled.exactly(levels[one.name]), exponent) for one in sticks]
        hours = [one.use_hours for one in sticks]
        usual = Sampled(
            float(np.average([each.value for each in harder], weights=hours)),
            np.average([each.draws for each in harder], axis=0, weights=hours),
        )
        for one, each in zip(sticks, harder, strict=True):
            found[one.name] = derive(np.divide, each, usual)
    return found


def _regress(
    played: Sequence[Instrument], levels: Mapping[str, float]
) -> tuple[Sampled | None, str]:
    """Poisson regression across sticks, with a free rate for each generation's component."""
    strata: defaultdict[tuple[str, str], list[tuple[float, float, float]]] = defaultdict(list)
    for one in played:
        for component in MECHANICAL:
            seen = tally(life for life in one.lives if life.component == component)
            if seen.exposure_hours:
                row = (seen.failures, seen.exposure_hours, levels[one.name])
                strata[one.generation, component].append(row)
    failures = int(sum(row[0] for rows in strata.values() for row in rows))
    assumed = "Mechanical rates are assumed to rise in proportion to playing intensity"
    if failures < LEAST_FAILURES:
        return None, (
            f"{assumed}: a regression needs {LEAST_FAILURES} mechanical failures on measured "
            f"sticks, and the count is {failures}."
        )
    log_likelihood = sum(_stratum(np.array(rows)) for rows in strata.values())
    cumulative = np.cumsum(np.exp(log_likelihood - np.max(log_likelihood)))
    draws = np.interp(generator("intensity").random(DRAWS), cumulative / cumulative[-1], _EXPONENTS)
    exponent = Sampled(float(_EXPONENTS[np.argmax(log_likelihood)]), draws)
    found = exponent.estimate()
    at_edge = not _EXPONENTS[0] < found.value < _EXPONENTS[-1]
    if at_edge or found.high - found.low > _WIDEST_USEFUL_INTERVAL:
        return None, f"{assumed}: the sticks' playing and failures do not yet settle a regression."
    return exponent, (
        f"Mechanical rates go as playing intensity to the power {found.value:.2f} "
        f"({found.low:.2f} to {found.high:.2f}), by regression on {failures} failures."
    )


def _stratum(rows: Floats) -> Floats:
    """At each exponent, the log-likelihood of how these failures are shared among the sticks."""
    failures, exposure_hours, level = rows.T
    log_expected = np.log(exposure_hours) + np.outer(_EXPONENTS, np.log(level))
    return np.asarray((log_expected - logsumexp(log_expected, axis=1, keepdims=True)) @ failures)
