"""Fleet: which sticks are fit for tonight, and the three figures."""

from flask import Blueprint, render_template, url_for

from tstick.domain.components import GENERATIONS
from tstick.domain.entries import InstrumentFacts
from tstick.errors import TStickError
from tstick.maintenance.entering import enter_facts
from tstick.report.fleet.headlines import headlines
from tstick.store import Store
from tstick.web import forms
from tstick.web.receipts import Receipt
from tstick.web.workbench import workbench

page = Blueprint("fleet", __name__)


@page.get("/")
def show() -> str:
    snapshot = workbench().snapshots.current()
    return render_template(
        "fleet.html",
        snapshot=snapshot,
        report=snapshot.report,
        sticks=list(snapshot.tonight.values()),
        headlines=headlines(snapshot.report.estimate),
        generations=GENERATIONS,
    )


@page.post("/add")
@forms.answered_at(lambda: url_for(".show"))
def add() -> Receipt:
    name = forms.text("name")
    if known := workbench().snapshots.current().roster.find(name):
        raise TStickError(f"{known.name} is in the fleet already.")
    generation = forms.choice("generation", GENERATIONS, "a generation")
    with Store.open(workbench().store_path) as store:
        entry, stick = enter_facts(store, InstrumentFacts(name, generation=generation), add=True)
    return Receipt([f"{stick.name} is added."], [entry.id])
