"""Decoding, against python-osc, and against packets that are damaged or senseless."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_packet import OscPacket

from tests.listen.stock_stick import Air, bundle, everything_at, message, signals_at
from tstick.listen.listener import MAX_STREAMS
from tstick.listen.osc import MalformedError, decode
from tstick.store import Store

OURS = {"health/faults": [0], "health/stick": ["0253494d0001", "00112233aabbccdd", 3, 70]}
WHOLE = bundle("TStick_501", everything_at(1.0) | OURS)
ADDRESSES = [*everything_at(0), *OURS, "battery", "instrument/button/count"]


def test_wanted_signals_equal_what_python_osc_reads():
    theirs = {one.message.address: one.message.params for one in OscPacket(WHOLE).messages}
    ours = decode(WHOLE)["TStick_501"]
    assert ours.identity == tuple(OURS["health/stick"])
    assert set(signals_at(0)) <= set(ours.signals)
    for address, values in ours.signals.items():
        assert list(values) == theirs[f"/TStick_501/{address}"]


def nested(depth):
    content = message("/TStick_1/raw/fsr", [7])
    for _ in range(depth):
        builder = OscBundleBuilder(IMMEDIATELY)
        builder.add_content(content)
        content = builder.build()
    return content.dgram


def test_a_bundle_may_hold_bundles():
    assert decode(nested(3))["TStick_1"].signals == {"raw/fsr": (7,)}


@pytest.mark.parametrize(
    "packet", [b"", b"hello", b"#bundle\0", WHOLE[:-4], WHOLE + b"\0", nested(1)[:-4], nested(20)]
)
def test_what_is_not_osc_is_malformed(packet):
    with pytest.raises(MalformedError):
        decode(packet)


@pytest.mark.parametrize("value", [float("nan"), float("inf"), "text", b"blob", True])
def test_a_signal_that_is_no_finite_number_is_passed_over(value):
    packet = bundle("TStick_1", {"raw/accl": [0.0, value, 1.0], "raw/fsr": [5]})
    assert decode(packet)["TStick_1"].signals == {"raw/fsr": (5,)}


@st.composite
def damaged(draw):
    data = bytearray(WHOLE)
    for place, byte in draw(st.lists(st.tuples(st.integers(0, len(WHOLE) - 1), st.binary()))):
        data[place : place + len(byte)] = byte
    return bytes(data[: draw(st.none() | st.integers(0, len(data)))])


senseless = st.dictionaries(
    st.sampled_from(ADDRESSES),
    st.lists(st.integers(-(2**63) + 1, 2**63 - 1) | st.floats(width=32), max_size=4)
    | st.lists(st.integers(-(2**31), 2**31 - 1), min_size=3, max_size=3)
    | st.integers(-70_000, 70_000).flatmap(lambda n: st.sampled_from([[n] * 30, [n] * 125])),
).map(lambda signals: bundle("TStick_502", signals))


@given(st.lists(st.tuples(damaged() | senseless | st.binary(), st.sampled_from([0, 0.2, 4]))))
def test_no_packets_stop_the_listener_or_touch_another_sticks_log(tmp_path_factory, packets):
    with Store.open_copy(tmp_path_factory.getbasetemp() / "absent.sqlite") as store:
        air = Air(store)
        for data, pause_s in packets * 3:
            air.send(data, "127.0.0.2")
            air.wait(pause_s)
        air.play(1.2, hz=5, name="TStick_777")
        (healthy,) = (stick for stick in air.stop() if stick.name == "TStick_777")
        assert (len(healthy.runs), healthy.failures) == (1, ())


def test_a_flood_of_names_is_bounded_and_forgotten(air):
    for number in range(2 * MAX_STREAMS):
        air.send(message(f"/noise{number}/raw/fsr", [1]).dgram)
    assert air.listener.ignored == MAX_STREAMS
    air.wait(10)
    air.play(2)
    assert [stick.name for stick in air.stop()] == ["TStick_501"]
