import hashlib
import platform
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.device.flashing.bench import Bench
from tests.device.flashing.images import image
from tstick.device.flashing import downloads, firmware, loader
from tstick.device.flashing.images import TARGETS
from tstick.virtual.interpreter import has_micropython


class _Site(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        content = self.server.files.get(self.path)
        self.send_response(404 if content is None else 200)
        self.end_headers()
        self.wfile.write(content or b"")

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def site(monkeypatch, tmp_path):
    """Every download in these tests goes to this loopback server, and into a scratch folder."""
    with HTTPServer(("127.0.0.1", 0), _Site) as server:
        server.files, server.asked = {}, []
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(downloads, "SITE", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(downloads, "folder", lambda: tmp_path / "images")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def stand_ins_pinned(monkeypatch):
    for module, target in list(TARGETS.items()):
        pinned = replace(target, sha256=hashlib.sha256(image(module)).hexdigest())
        monkeypatch.setitem(TARGETS, module, pinned)


@pytest.fixture
def plug_in(tmp_path):
    """Plug in a stock stick of a board."""
    if not has_micropython() or platform.machine() != "x86_64":
        pytest.skip("needs a MicroPython interpreter that loads compiled machine code")
    benches = []

    def plug(board, name="first"):
        benches.append(Bench(board, name, tmp_path))
        benches[-1].plug_in()
        return benches[-1]

    yield plug
    for bench in benches:
        bench.unplug()


@pytest.fixture
def impatient(monkeypatch):
    """Do not wait long for a stock stick, which will never answer."""
    monkeypatch.setattr(firmware, "GREETING_S", 0.2)
    monkeypatch.setattr(loader, "_REAPPEAR_S", 0)
    monkeypatch.setattr("tstick.device.flashing.repl._ENTER_S", 0.2)
