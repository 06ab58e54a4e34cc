"""Ten made-up stock sticks at 200 bundles a second, through a listener, over loopback.

Then the speed of a replay, and the rate at which a libmapper peer is served.
"""

import socket
import statistics
import struct
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path
from timeit import timeit

from pythonosc.osc_packet import OscPacket

from tests.benchmarks.figure import Figure
from tests.listen.capture_files import WRITERS, session
from tests.listen.mapped_peer import can_isolate, run_isolated
from tests.listen.stock_stick import LOOP_HZ, bundle, everything_at
from tstick.history.derive import derive_history
from tstick.listen.captures.recognise import open_capture
from tstick.listen.listener import Listener
from tstick.listen.osc import decode
from tstick.listen.receiver import Receiver
from tstick.listen.replay import replay
from tstick.store import Store

STICKS = 10
SECONDS = 40
FRAMES = 4 * LOOP_HZ
FROZEN_STICK = 3


def send(patch, listener_address):
    """Play the sticks, and be the patch. Returns each forwarded packet's delay."""
    frames = [bundle("TStick_500", everything_at(tick / LOOP_HZ)) for tick in range(FRAMES)]
    delays = []

    def receive():
        try:
            while data := patch.recv(65_535):
                delays.append(time.perf_counter() - struct.unpack_from("d", data, 8)[0])
        except TimeoutError:
            pass

    thread = threading.Thread(target=receive)
    patch.settimeout(2)
    thread.start()
    began = time.monotonic()
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as out:
        for tick in range(SECONDS * LOOP_HZ):
            time.sleep(max(0, began + tick / LOOP_HZ - time.monotonic()))
            for stick in range(STICKS):
                frame = frames[tick % FRAMES].replace(b"TStick_500", b"TStick_50%d" % stick)
                packet = bytearray(frame[:-4] + struct.pack(">i", tick))  # the counter is last
                if stick == FROZEN_STICK and tick > SECONDS * LOOP_HZ / 2:
                    at = packet.index(b",fff", packet.index(b"raw/accl")) + 8
                    struct.pack_into(">3f", packet, at, 0, 0, 9.81)
                struct.pack_into("d", packet, 8, time.perf_counter())  # in place of the time tag
                out.sendto(packet, listener_address)
    thread.join()
    return delays


def figures():
    yield from live_figures()
    yield from replay_figures()
    if find_spec("libmapper") and can_isolate():
        with tempfile.TemporaryDirectory() as folder:
            got = run_isolated(folder, seconds=10)
        rate = len(got["squeezes"]) / got["seconds"]
        yield Figure("a virtual stick's squeezes at a libmapper peer", rate, "Hz", at_least=100)


def replay_figures():
    packets = session(10, lambda at_s, _: [bundle("TStick_500", everything_at(at_s))], hz=LOOP_HZ)
    for write in WRITERS:
        with tempfile.TemporaryDirectory() as folder, Store.open(Path(folder) / "store") as store:
            capture = open_capture(write(Path(folder) / "capture", packets))
            cpu_s = time.process_time()
            replay(capture, store)
            ratio = 10 / (time.process_time() - cpu_s)
        yield Figure(f"replay of {capture.kind}, over real time", ratio, "times", at_least=1)


def live_figures():
    with (
        tempfile.TemporaryDirectory() as folder,
        Store.open(Path(folder) / "store.sqlite") as store,
        socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as patch,
        ProcessPoolExecutor(1, get_context("spawn")) as sender,
    ):
        patch.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
        patch.bind(("127.0.0.1", 0))
        listener = Listener(store)
        with Receiver(("127.0.0.1", 0), [patch.getsockname()]) as receiver:
            sending = sender.submit(send, patch, receiver.address)
            cpu_s = time.process_time()
            listener.follow(receiver, sending.done, lambda _: None)
            cpu_s = time.process_time() - cpu_s
        delays = sending.result()
        sticks = derive_history(store.evidence()).instruments

    sent = STICKS * SECONDS * LOOP_HZ
    logged = sum(stream.packets for stream in listener.sticks)
    found = [(stick.name, one.symptom) for stick in sticks for one in stick.failures]
    wrong = set(found) ^ {(f"TStick_50{FROZEN_STICK}", "imu_frozen")}
    yield Figure(f"bundles not logged, of {sent:,}", sent - logged, at_most=0)
    yield Figure("bundles not forwarded", sent - len(delays), at_most=0)
    yield Figure("failures missed or invented, with one injected", len(wrong), at_most=0)
    yield Figure("listener's load", cpu_s / SECONDS, "of a core", at_most=0.8)
    percentiles = statistics.quantiles(delays, n=100)
    yield Figure("forwarding delay, median", 1000 * percentiles[49], "ms")
    yield Figure("forwarding delay, 99th percentile", 1000 * percentiles[98], "ms")
    packet = bundle("TStick_500", everything_at(1.0))
    ratio = timeit(lambda: OscPacket(packet), number=500) / timeit(
        lambda: decode(packet), number=500
    )
    yield Figure("decoding, python-osc's time over ours", ratio, "times")
