"""Which of a run's recorded samples belong with a fault."""

from collections.abc import Sequence

from tstick.domain.runs import Recording, RunFault, Trace
from tstick.domain.signals import Sample

_TRACES = (
    ("accel_x", "Acceleration x", "g"),
    ("accel_y", "Acceleration y", "g"),
    ("accel_z", "Acceleration z", "g"),
    ("squeeze", "Squeeze", "of 4095"),
    ("touch", "Strips touched", "strips"),
    ("button", "Button", "pressed"),
    ("battery_v", "Battery voltage", "V"),
)
_MOTION = ("accel_x", "accel_y", "accel_z")
_SHOWN_IN = {
    "imu": _MOTION,
    "capsense": ("touch",),
    "touch": ("touch",),
    "fsr": ("squeeze",),
    "button": ("button",),
    "bus": (*_MOTION, "touch"),
    "gauge": ("battery_v",),
    "battery": ("battery_v",),
}
_BEFORE_S = 6.0
_AFTER_S = 4.0
_CUT_S = 3.5
"""A power cut can take the last two records of what led up to a report."""
_SLOWEST_S = 70.0
"""No two samples of one recording are further apart."""


def recording_of(fault: RunFault, samples: Sequence[Sample]) -> Recording | None:
    """From some seconds before its onset to just after its report. None if nothing was kept.

    `samples` are all of the run's, in order.
    """
    if (reported_s := fault.reported_s) is None:
        return None
    times_s = [one.uptime_ms / 1000 for one in samples]
    near = [at for at, time_s in enumerate(times_s) if -_CUT_S <= time_s - reported_s <= 0.5]
    if not near:
        return None
    # The longer a detector took, the coarser the samples of the onset, so the more are shown.
    from_s = fault.start_s - max(_BEFORE_S, (reported_s - fault.start_s) / 2)
    first, last = near[-1], near[-1]
    while first and times_s[first] - times_s[first - 1] <= _SLOWEST_S:
        if times_s[first - 1] < from_s and times_s[first] < fault.start_s:
            break
        first -= 1
    while last + 1 < len(samples) and times_s[last + 1] <= reported_s + _AFTER_S:
        last += 1
    shown_s = tuple(times_s[first : last + 1])
    _, *columns = zip(*samples[first : last + 1], strict=True)
    return Recording(
        shown_s[0],
        shown_s[-1],
        tuple(
            Trace(*title, shown_s, column) for title, column in zip(_TRACES, columns, strict=True)
        ),
        shows_onset=shown_s[0] < fault.start_s <= shown_s[-1],
        concerns=_SHOWN_IN.get(fault.symptom.partition("_")[0], ()),
    )
