"""Serve the workbench on this computer alone."""

import mimetypes
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cheroot.wsgi import Server

from tstick.errors import TStickError
from tstick.web.app import create_app
from tstick.web.dock.watch import Dock, Surroundings
from tstick.web.guards import HOSTS
from tstick.web.snapshots import Snapshots
from tstick.web.uploads import Uploads
from tstick.web.workbench import Workbench

_MOST_HEADER_BYTES = 65_536


@contextmanager
def serve(
    store_path: Path, surroundings: Surroundings, port: int = 0, *, is_demo: bool = False
) -> Iterator[str]:
    """Answer at the address given until the block ends. Port 0 is any that is free."""
    snapshots = Snapshots(store_path)
    snapshots.version()  # A file that is no store is refused here, in the terminal.
    # Windows takes these from its registry, where a wrong one would have the browser refuse them.
    for kind, suffix in (("text/javascript", ".js"), ("text/css", ".css")):
        mimetypes.add_type(kind, suffix)
    with tempfile.TemporaryDirectory(prefix="tstick-uploads-") as scratch:
        server = _listening_on(port)
        port = int(server.bind_addr[1])
        dock = Dock(store_path, snapshots, surroundings)
        workbench = Workbench(store_path, snapshots, dock, Uploads(Path(scratch)), is_demo)
        server.wsgi_app = create_app(workbench, port)
        threading.Thread(target=server.serve, daemon=True).start()
        try:
            with dock.watching():
                yield f"http://{HOSTS[0]}:{port}/"
        finally:
            server.stop()


def _listening_on(port: int) -> Server:
    server = Server((HOSTS[0], port), None, request_queue_size=64, timeout=60, shutdown_timeout=1)
    server.max_request_header_size = _MOST_HEADER_BYTES
    server.expiration_interval = 0.1  # Stopping waits for one of these.
    try:
        server.prepare()
    except OSError as error:
        raise TStickError(
            f"Port {port} is in use, or not yours to use. Is the workbench running already? "
            "Give another --http-port, or leave it out."
        ) from error
    return server
