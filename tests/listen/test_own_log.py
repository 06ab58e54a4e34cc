"""A virtual stick with our firmware is listened to and synced: its hours and faults count once."""

import time
from datetime import UTC, datetime

import pytest

from tstick.device.sync import sync_port
from tstick.domain.events import Boot, Heard
from tstick.domain.evidence import Evidence
from tstick.history.derive import derive_history
from tstick.listen.listener import Listener
from tstick.listen.receiver import Receiver
from tstick.store import Store
from tstick.virtual.scenario import Scenario
from tstick.virtual.stick import serve

STICK = {"board": "5gw-trill", "name": "TStick_501"}


def listen_until(listener, receiver, enough):
    deadline = time.monotonic() + 120
    while not (listener.sticks and enough(listener.sticks[0].run)):
        assert time.monotonic() < deadline
        for packet in receiver.take():
            listener.hear(packet)
        listener.save(time.monotonic(), datetime.now(UTC))
        time.sleep(0.05)


def stick_in(*logs):
    (stick,) = derive_history(Evidence(logs)).instruments
    return stick


def symptoms(stick):
    return [failure.symptom for failure in stick.failures]


def test_hours_and_a_fault_in_both_logs_count_once(tmp_path, store_path):
    flash, earlier = tmp_path / "flash", Scenario(**STICK, run=[{"minutes": 6}])
    with Store.open(store_path) as store:
        listener = Listener(store)
        with Receiver(("127.0.0.1", 0)) as port, serve(earlier, flash, port.address) as live:
            listen_until(listener, port, lambda run: run.clock.use_s >= 2)
            live.inject("capsense_absent")
            listen_until(listener, port, lambda run: run.faults.mask)
            until_s = listener.sticks[0].run.clock.uptime_s + 4
            listen_until(listener, port, lambda run: run.clock.uptime_s >= until_s)
            listener.save(time.monotonic(), datetime.now(UTC), last=True)
            sync_port(live.port, store)
        listened, own_in_mid_run = store.evidence().logs
        with serve(Scenario(**STICK), flash) as later:
            sync_port(later.port, store)
        own = store.evidence().logs[1]

    boot, link, *_ = listened.events
    assert (type(boot), type(link)) == (Boot, Heard)
    assert (link.log_id.hex(), link.run) == (own.source.log_id, 2)
    assert derive_history(Evidence([listened])).simulated
    assert stick_in(listened).use_hours * 3600 >= 5

    for logs in ([listened], [listened, own_in_mid_run], [listened, own]):
        assert symptoms(stick_in(*logs)) == ["capsense_absent"]
    true_s = 6 * 60 + own_in_mid_run.sightings[0].uptime_ms / 1000
    assert stick_in(listened, own_in_mid_run).powered_hours * 3600 <= true_s + 2
    assert stick_in(listened, own).use_hours == pytest.approx(stick_in(own).use_hours)
    assert len(stick_in(listened, own).runs) == 3
