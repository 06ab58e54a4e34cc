"""Map a virtual stick's squeeze to a libmapper peer, and print what arrives as JSON.

libmapper multicasts, so this refuses to run where there is any interface but loopback.
Usage: python -m tests.listen.mapped_peer FOLDER SECONDS
"""

import json
import re
import socket
import subprocess
import sys
import time
from pathlib import Path

from tstick.virtual.scenario import Scenario
from tstick.virtual.stick import serve

ISOLATED = [
    *("unshare", "--user", "--map-root-user", "--net", "sh", "-ec"),
    'ip link set lo up multicast on; ip route add 224.0.0.0/4 dev lo; exec "$@"',
    "sh",
]


def can_isolate():
    try:
        return subprocess.run([*ISOLATED, "true"], capture_output=True).returncode == 0
    except OSError:
        return False


def run_isolated(folder, seconds):
    command = [*ISOLATED, sys.executable, "-m", __name__, str(folder), str(seconds)]
    root = Path(__file__).parents[2]
    done = subprocess.run(command, stdout=subprocess.PIPE, check=True, cwd=root, timeout=300)
    return json.loads(done.stdout.splitlines()[-1])


def _peer(seconds):
    import libmapper as mpr

    graph, squeezes, passes = mpr.Graph(), [], []
    peer = mpr.Device("peer", graph)
    deadline = time.monotonic() + 120

    def until(found):
        while not (result := found()):
            assert time.monotonic() < deadline
            peer.poll(20)
        return result

    def offered():
        return {one["name"]: one for one in graph.signals() if not one["is_local"]}

    def mapped(name, values, kind):
        def heard(_signal, _event, _instance, value, _time):
            values.append(value)

        incoming = mpr.Signal.Direction.INCOMING
        target = peer.add_signal(incoming, f"in{id(values)}", 1, kind, callback=heard)
        return mpr.Map("%y=%x", target, offered()[name]).push()

    until(lambda: peer.ready and {"raw/capsense", "test/looptime"} <= offered().keys())
    maps = [
        mapped("instrument/squeeze", squeezes, mpr.Type.FLOAT),
        mapped("test/counter", passes, mpr.Type.INT32),
    ]
    until(lambda: squeezes and passes and all(one.ready for one in maps))
    del squeezes[:], passes[:]
    began_s = time.monotonic()
    until(lambda: time.monotonic() - began_s >= seconds and max(squeezes, default=0) > 0.1)
    return {
        "device": offered()["raw/fsr"].device()["name"],
        "signals": sorted(offered()),
        "seconds": time.monotonic() - began_s,
        "squeezes": squeezes,
        "passes": passes[-1] - passes[0] + 1,
    }


def main(folder, seconds):
    assert [name for _, name in socket.if_nameindex()] == ["lo"]
    command = [sys.executable, "-m", "tstick", "listen", "--bind", "0", "--libmapper", "--store"]
    with subprocess.Popen(
        [*command, folder / "store"], stdout=subprocess.PIPE, text=True
    ) as listen:
        try:
            port = int(re.search(r":(\d+)", listen.stdout.readline())[1])
            with serve(Scenario(name="TStick_501"), folder / "flash", ("127.0.0.1", port)):
                result = _peer(seconds)
        finally:
            listen.terminate()
        listen.stdout.read()
    print(json.dumps(result | {"exit": listen.returncode}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]))
