"""The flight recorder on a stream."""

import pytest

from tstick.history.run_facts import run_facts


def recording(air):
    air.stop()
    evidence = air.store.evidence()
    (fault,) = run_facts(evidence, "501", "last").faults
    assert evidence.logs[0].unreadable_records == 0
    return fault, {trace.name: trace for trace in fault.recording.traces}


def sending(accel, fsr=None):
    def edit(signals):
        signals["raw/accl"] = [g * 9.80665 + signals["raw/accl"][0] / 1000 for g in accel]
        if fsr is None:
            del signals["raw/fsr"]
        else:
            signals["raw/fsr"] = [fsr + signals["raw/fsr"][0] % 3]

    return edit


def on_the_rail(signals):
    signals["raw/accl"][0] = 78.45
    del signals["raw/fsr"]


def test_the_signals_are_those_that_were_sent_and_one_never_sent_is_no_reading(air):
    air.play(10, sending((-2.56, 0.64, 1.28)))
    air.play(5, on_the_rail)
    fault, traces = recording(air)
    assert [traces[f"accel_{axis}"].values[0] for axis in "xyz"] == [-2.56, 0.64, 1.28]
    timed = zip(traces["accel_x"].times_s, traces["accel_x"].values, strict=True)
    assert next(at_s for at_s, g in timed if g == 8) == pytest.approx(10, abs=0.15)
    assert set(traces["squeeze"].values) == {None}
    assert fault.recording.start_s < 7


@pytest.mark.parametrize("gap_s", [2, 2100])
def test_samples_keep_their_times_across_a_gap_in_the_stream(air, gap_s):
    air.play(10, sending((0, 0, 1.024), fsr=1000))
    air.wait(gap_s)
    air.play(1, sending((0, 0, 1.024), fsr=3000))
    air.play(5, on_the_rail)
    squeeze = recording(air)[1]["squeeze"]
    for at_s, level in zip(squeeze.times_s, squeeze.values, strict=True):
        assert not 10.05 < at_s < 9.95 + gap_s
        assert level == pytest.approx(1000 if at_s < 10.05 else 3000, abs=17)
