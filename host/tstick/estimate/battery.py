"""A battery's fade, as a straight line through its capacity against use hours."""

import math
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
from scipy.special import stdtrit

from tstick.domain.history import Instrument
from tstick.estimate.results import BatteryFade, Forecast
from tstick.survival.uncertainty import TAIL, Estimate, Floats

WORN_SHARE = 0.8
LOW_PERCENT = 30
"""Too little charge for a show, when nothing says how long a charge lasts."""

_GROUPS = 8
"""A gauge's successive readings share their errors, so the line is fitted to so many averages."""
_LEAST_GROUPS = 4
_LEAST_SPAN_HOURS = 10.0
_RECENT_DISCHARGE_PERCENT = 300.0
_LEAST_DISCHARGE_PERCENT = 10.0
_BEND = 1.5
"""Cells do not fade in a straight line: the pace may yet change by this factor, either way."""
_HORIZON_SPANS = 3
"""A forecast says nothing of hours beyond this many times the span of its readings."""
_FURTHEST_DAYS = 20 * 365


@dataclass(frozen=True)
class _Line:
    """Capacity share at the last sample and its loss per hour, fitted over `span_hours`.

    `covariance` is theirs times the squared t quantile, so it gives the band directly.
    """

    share: float
    loss: float
    covariance: Floats
    span_hours: float

    def hours_until(self, limit: float) -> Estimate:
        """Where the line crosses `limit`, and its band does by Fieller's method."""
        margin = self.share - limit
        value = margin / self.loss
        (share_variance, between), (_, loss_variance) = self.covariance
        loss_is_sure, margin_is_sure = self.loss**2 > loss_variance, margin**2 > share_variance
        quadratic = [
            self.loss**2 - loss_variance,
            2 * (between - margin * self.loss),
            margin**2 - share_variance,
        ]
        crossings = [value, *(float(root.real) for root in np.roots(quadratic) if root.real > 0)]
        low = min(crossings) / _BEND if margin_is_sure else 0.0
        high = max(crossings) * _BEND if loss_is_sure else math.inf
        horizon = _HORIZON_SPANS * self.span_hours
        return Estimate(value, min(low, horizon), high if high <= horizon else math.inf)


def battery_fade(
    instrument: Instrument, performance_hours: float, use_hours_per_day: float
) -> BatteryFade:
    """Dates count on from the last sync, so they do not depend on the day the report is made."""
    part = instrument.parts.get("battery")
    fitted_at = part.fitted_at_hours if part else 0.0
    runtime = runtime_hours(instrument, fitted_at)
    samples = [
        (sample.at_hours, sample.full_mah / sample.design_mah)
        for sample in instrument.battery
        if sample.at_hours >= fitted_at and sample.design_mah > 0 and sample.full_mah > 0
    ]
    line = _fit_line(np.array(samples)) if samples else None
    share = line.share if line else samples[-1][1] if samples else None

    def forecast(limit: float | None, reached: bool) -> Forecast | None:
        if reached:
            return Forecast(True, Estimate(0.0, 0.0, 0.0), None, None)
        if line is None or limit is None or line.loss <= 0:
            return None
        hours = line.hours_until(limit)
        days = (hours.low / use_hours_per_day, hours.high / use_hours_per_day)
        return Forecast(False, hours, _date(instrument, days[0]), _date(instrument, days[1]))

    fade = BatteryFade(
        reason="No fuel gauge has reported this battery's capacity.",
        capacity_share=share,
        runtime_hours=runtime,
        worn=forecast(WORN_SHARE, share is not None and share <= WORN_SHARE),
    )
    if runtime:
        limit = share * performance_hours / runtime if share else None
        fade = replace(fade, too_short=forecast(limit, runtime <= performance_hours))
    if line is None:
        too_few = f"Fade needs capacity readings spread over {_LEAST_SPAN_HOURS:g} use hours."
        return replace(fade, reason=too_few) if samples else fade
    spread = math.sqrt(line.covariance[1, 1])
    loss = Estimate(*(100 * (line.loss + each) for each in (0, -spread, spread)))
    reason = f"The fade so far is continued at {use_hours_per_day:.2g} use hours a day."
    if line.loss <= 0:
        reason = "The gauge shows no fade yet."
    return replace(fade, reason=reason, fade_per_100_hours=loss)


def runtime_hours(instrument: Instrument, fitted_at_hours: float) -> float | None:
    """Hours on a full charge, over the last few discharges."""
    hours = percent = 0.0
    for run in reversed(instrument.runs):
        if run.at_hours < fitted_at_hours or percent >= _RECENT_DISCHARGE_PERCENT:
            break
        hours += run.battery_hours
        percent += run.battery_used_percent
    return 100 * hours / percent if percent >= _LEAST_DISCHARGE_PERCENT else None


def charge_falls_short(percent: int | None, left_hours: float | None, needed_hours: float) -> bool:
    """Whether the battery needs charging before a performance of `needed_hours`."""
    if left_hours is not None:
        return left_hours < needed_hours
    return percent is not None and percent < LOW_PERCENT


def _fit_line(samples: Floats) -> _Line | None:
    ago, shares = samples[:, 0] - samples[:, 0].max(), samples[:, 1]
    span = -ago.min()
    if span < _LEAST_SPAN_HOURS:
        return None
    groups = np.minimum(-ago / span * _GROUPS, _GROUPS - 1).astype(int)
    members = [groups == group for group in np.unique(groups)]
    if len(members) < _LEAST_GROUPS:
        return None
    design = np.array([(1.0, -ago[each].mean()) for each in members])
    means = np.array([shares[each].mean() for each in members])
    # Measured from one of the readings, a capacity that never moved has a loss of exactly zero.
    means = np.round(means - shares[-1], 12)
    solution = np.linalg.lstsq(design, means)[0]
    freedom = len(members) - 2
    variance = np.sum((means - design @ solution) ** 2) / freedom
    covariance = stdtrit(freedom, 1 - TAIL) ** 2 * variance * np.linalg.inv(design.T @ design)
    return _Line(float(solution[0] + shares[-1]), float(solution[1]), covariance, float(span))


def _date(instrument: Instrument, days: float) -> date | None:
    if instrument.last_seen is None or days > _FURTHEST_DAYS:
        return None
    return (instrument.last_seen + timedelta(days=days)).date()
