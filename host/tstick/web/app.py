"""The Flask application: its pages, its templates' vocabulary and its errors."""

from functools import partial
from typing import Any

from flask import Flask, render_template, request
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from tstick.domain import numbers
from tstick.domain.components import COMPONENTS
from tstick.domain.days import local_day
from tstick.errors import TStickError
from tstick.maintenance.wording import describe_period, failure_state
from tstick.report.fleet.tonight import what_happened
from tstick.web import uploads, wording
from tstick.web.guards import guard
from tstick.web.pages import bench, files, fleet, run, stick
from tstick.web.workbench import Workbench
from tstick_firmware import __version__

_FORM_BYTES = 100_000


def create_app(workbench: Workbench, port: int) -> Flask:
    app = Flask(__name__, template_folder="pages")
    app.extensions["workbench"] = workbench
    app.config["MAX_CONTENT_LENGTH"] = uploads.MAX_BYTES + _FORM_BYTES
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    guard(app, port, workbench.token)
    for module in (fleet, stick, run, bench, files):
        app.register_blueprint(module.page)

    app.jinja_env.filters.update(
        prose=wording.prose,
        plain_part=wording.plain_part,
        ago=wording.ago,
        duration=wording.duration,
        number=numbers.number,
        counted=numbers.counted,
        day=local_day,
        period=describe_period,
        state=failure_state,
        what_happened=what_happened,
    )
    app.jinja_env.globals.update(workbench=workbench, parts=COMPONENTS, version=__version__)

    @app.context_processor
    def receipt() -> dict[str, Any]:
        return {"receipt": workbench.receipts.take(request.args.get("said", ""))}

    app.register_error_handler(TStickError, partial(_problem, status=400))
    app.register_error_handler(OSError, partial(_problem, status=500))
    app.register_error_handler(HTTPException, _http_problem)
    return app


def _problem(error: object, status: int) -> tuple[str, int]:
    if isinstance(error, OSError):
        error = f"{error}. Check the permissions and the free space on the disk."
    return render_template("problem.html", message=str(error)), status


def _http_problem(error: HTTPException) -> tuple[str, int]:
    message = error.description
    if isinstance(error, RequestEntityTooLarge):
        message = f"That is larger than the limit of {uploads.MAX_BYTES / 1e6:g} MB."
    elif error.code == 500:
        message = "That is a fault of the workbench. Its terminal shows the details."
    return _problem(message, error.code or 500)
