"""Run: one performance."""

from flask import Blueprint, abort, render_template, request

from tstick.web.pages.stick import named_stick
from tstick.web.workbench import workbench

page = Blueprint("run", __name__, url_prefix="/run")


@page.get("")
def show() -> str:
    snapshot = workbench().snapshots.current()
    stick, number = named_stick(snapshot), request.args.get("number", type=int)
    runs = [run for run in stick.runs if run.number == number]
    if not runs:
        abort(404, f"{stick.name} has no such run.")
    failures = [one for one in stick.failures if one.run == number]
    return render_template(
        "run.html", snapshot=snapshot, stick=stick, run=runs[-1], failures=failures
    )
