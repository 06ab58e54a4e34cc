"""Files: a spreadsheet coming in, and the tables, the report and the plan going out."""

import io
import re
import tempfile
import threading
import zipfile
from collections import Counter
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, render_template, request, send_file, url_for
from werkzeug.wrappers import Response as AnyResponse

from tstick.domain.components import COMPONENTS
from tstick.domain.entries import LifeTable
from tstick.errors import TStickError
from tstick.files.table_kinds import LAYOUTS
from tstick.files.table_options import LifeOptions, TableOptions
from tstick.maintenance import entering
from tstick.maintenance.export import COLUMNS, export_tables, usual_tables
from tstick.maintenance.importing import import_file, preview_import
from tstick.plan.planner import plan_season
from tstick.plan.request import checked_keys, make_season
from tstick.store import Store
from tstick.web import forms, uploads
from tstick.web.guards import DOCUMENT_POLICY
from tstick.web.receipts import Receipt
from tstick.web.workbench import workbench

page = Blueprint("files", __name__, url_prefix="/files")

_LIFE_FIELDS = {
    "time": "Column of ages",
    "event": "Column that says failed",
    "censored": "Column that says survived",
    "count": "Column of counts",
    "entry": "Column of ages when watching began",
    "last_ok": "Column of ages when last working",
    "id": "Column of units",
    "failures": "Column of failures",
    "survivors": "Column of survivors",
    "inspected": "Column of parts inspected",
    "unit": "Unit of the ages",
}
_LIFE_SWITCHES = {
    "all_failed": "Every row is a failure",
    "once": "Count a repeated row once",
    "recurrent": "Rows are successive repairs",
    "add": "Count it beside a similar table",
}
_LIFE_LABELS = {
    "component": "Part",
    "replace": "In place of",
    "ignore": "Columns to pass over",
    "total": "Parts inspected in all",
    "hours_per_unit": "Hours in one unit",
    **_LIFE_FIELDS,
    **_LIFE_SWITCHES,
}
_LABELS = {
    "as": "Kind of table",
    "date_order": "Date order",
    "decimal": "Decimal mark",
    "sheet": "Sheet",
    "encoding": "Code page",
    **_LIFE_LABELS,
}
"""The field for each option of `tstick import`, by which the library's advice is reworded."""
_PLAN_KEYS = ("instruments", "needed", "months", "performances_per_month", "performance_hours")
_drawing = threading.Lock()  # matplotlib's settings are global.


@page.get("")
def show() -> str:
    snapshot = workbench().snapshots.current()
    upload, name, preview, doubt = forms.text("upload"), "", None, ""
    if upload:
        try:
            name = workbench().uploads.path(upload).name
            preview = preview_import(**_import_arguments())
        except TStickError as error:
            doubt = _reworded(error)
    first_states = (states[0] for states in snapshot.revisions.values() if not states[-1].undone)
    return render_template(
        "files.html",
        upload=upload,
        file_name=name,
        preview=preview,
        doubt=doubt,
        labels=_LABELS,
        is_of_lives=any(
            forms.text(name) or f"“{label}”" in doubt for name, label in _LIFE_LABELS.items()
        ),
        life_fields=_LIFE_FIELDS,
        life_switches=_LIFE_SWITCHES,
        life_tables={
            one.id: one.content.source
            for one in snapshot.evidence.entries
            if isinstance(one.content, LifeTable)
        },
        imported=Counter(one.imported_from for one in first_states if one.imported_from),
        tables=usual_tables(snapshot.evidence),
        max_bytes=uploads.MAX_BYTES,
    )


def _import_arguments() -> dict[str, Any]:
    total = forms.amount("total", _LABELS["total"])
    columns: dict[str, Any] = {name: forms.text(name) or None for name in _LIFE_FIELDS}
    lives = LifeOptions(
        **columns,
        ignore=tuple(filter(None, map(str.strip, forms.text("ignore").split(",")))),
        total=int(total) if total else None,
        all_failed=bool(forms.text("all_failed")),
        once=bool(forms.text("once")),
        recurrent=bool(forms.text("recurrent")),
        hours_per_unit=forms.amount("hours_per_unit", _LABELS["hours_per_unit"]) or None,
    )
    if forms.text("add") and forms.text("replace"):
        raise TStickError("Give --add or --replace, not both.")
    return {
        "path": workbench().uploads.path(forms.text("upload")),
        "store_path": workbench().store_path,
        "options": TableOptions(
            forms.text("sheet") or None,
            forms.text("encoding") or None,
            forms.choice("decimal", ("point", "comma"), "a decimal mark"),
            forms.choice("date_order", ("dmy", "mdy", "ymd"), "an order of dates"),
            lives,
        ),
        "kind": forms.choice("as", LAYOUTS, "a kind of table"),
        "component": forms.choice("component", COMPONENTS, "a part"),
        "add": bool(forms.text("add")),
        "replace": forms.text("replace") or None,
    }


def _reworded(error: TStickError) -> str:
    def label(option: re.Match[str]) -> str:
        known = _LABELS.get(option[1].replace("-", "_"))
        return f"“{known}”" if known else option[0]

    return re.sub(r"--([a-z][a-z-]*)", label, workbench().uploads.without_folders(str(error)))


@page.post("/upload")
def upload() -> AnyResponse:
    file = request.files.get("file")
    try:
        if file is None or not file.filename:
            raise TStickError("Choose a file first.")
        key = workbench().uploads.keep(file.filename, file.stream)
    except TStickError as error:
        return forms.showing(forms.refusal(str(error)), url_for(".show"))
    return forms.showing(None, url_for(".show", upload=key))


@page.post("/accept")
@forms.answered_at(lambda: url_for(".show"))
def accept() -> Receipt:
    try:
        outcome = import_file(**_import_arguments())
    except TStickError as error:
        raise TStickError(_reworded(error)) from None
    workbench().uploads.discard(forms.text("upload"))
    done = "Imported" if outcome.changed else "Nothing new"
    return Receipt([f"{done}. {outcome.kind.capitalize()}: {outcome.summary}.", *outcome.warnings])


@page.post("/undo")
@forms.answered_at(lambda: url_for(".show"))
def undo() -> Receipt:
    name = request.form.get("file_name", "")
    with Store.open(workbench().store_path) as store, store.transaction():
        ids = entering.imported_from(store, name, undone=False)
        entering.set_undone(store, ids, undone=True)
    return Receipt([f"What {name} brought is undone."], restore=ids)


@page.get("/export")
def export() -> Response:
    """One table as CSV, or all of them in a zip file."""
    evidence = workbench().snapshots.current().evidence
    table = forms.choice("table", COLUMNS, "a table")
    with tempfile.TemporaryDirectory(prefix="tstick-export-") as folder:
        paths = list(
            export_tables(evidence, Path(folder), [table] if table else usual_tables(evidence))
        )
        content = io.BytesIO(paths[0].read_bytes() if table else _zipped(paths))
    name, kind = (paths[0].name, "text/csv") if table else ("tstick-export.zip", "application/zip")
    return send_file(content, kind, as_attachment=True, download_name=name)


def _zipped(paths: list[Path]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            archive.write(path, path.name)
    return buffer.getvalue()


@page.get("/report")
def report() -> Response:
    return _document(workbench().snapshots.current().report_page)


@page.get("/plan")
def plan() -> AnyResponse:
    from tstick.report.plan.page import plan_html  # It loads matplotlib, which takes a second.

    snapshot = workbench().snapshots.current()
    keys: dict[str, object] = {key: forms.text(key) or None for key in _PLAN_KEYS}
    keys["spares"] = {"cold_sticks": forms.text("cold_sticks") or None}
    try:
        season = make_season(snapshot.history, **checked_keys(keys))
    except TStickError as error:
        return forms.showing(forms.refusal(str(error)), url_for(".show"))
    planned = plan_season(snapshot.history, snapshot.report.table, season)
    with _drawing:
        return _document(plan_html(planned))


def _document(html: str) -> Response:
    return Response(html, headers={"Content-Security-Policy": DOCUMENT_POLICY})
