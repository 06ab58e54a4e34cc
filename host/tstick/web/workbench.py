"""What one start of the workbench holds."""

import secrets
from dataclasses import dataclass, field
from pathlib import Path

from flask import current_app

from tstick.web.dock.watch import Dock
from tstick.web.receipts import Receipts
from tstick.web.snapshots import Snapshots
from tstick.web.uploads import Uploads


@dataclass(frozen=True)
class Workbench:
    store_path: Path
    snapshots: Snapshots
    dock: Dock
    uploads: Uploads
    is_demo: bool
    receipts: Receipts = field(default_factory=Receipts)
    token: str = field(default_factory=secrets.token_urlsafe, repr=False)


def workbench() -> Workbench:
    """The one that is answering this request."""
    found: Workbench = current_app.extensions["workbench"]
    return found
