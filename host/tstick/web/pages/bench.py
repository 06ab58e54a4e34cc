"""Bench: a stick in hand, with its live sensors, its check, its settings and its firmware."""

import math
from functools import cache
from typing import Any

from flask import Blueprint, Response, make_response, render_template, request, url_for

from tstick.device import settings
from tstick.device.checking.steps import Press, Rest, Shake, Squeeze, Swipe
from tstick.device.stock_settings import read_stock_settings
from tstick.errors import TStickError
from tstick.files.boards import board_names, load_board
from tstick.history.advice import describe
from tstick.web import forms
from tstick.web.dock.berth import Berth
from tstick.web.dock.checking import CheckJob
from tstick.web.receipts import Receipt
from tstick.web.workbench import workbench
from tstick_firmware.shared.settings import DEFAULTS

page = Blueprint("bench", __name__, url_prefix="/bench")

_STEPS = (Rest, Press, Squeeze, Swipe, Shake)
_FULL_SQUEEZE = 4095
_NUMBERS = {
    "fsr_offset": ("Squeeze begins at", "A level of pressure, up to 4094"),
    "touch_noise": ("Touch begins at", "A strip's level, up to 255"),
    "jab_threshold": ("Force of a jab", "In g"),
    "battery_size_mah": ("Battery size", "In mAh"),
    "touch_stuck_s": ("Patience with a held strip", "Seconds until it may be stuck"),
    "fsr_short_s": ("Patience with a full squeeze", "It waits six times these seconds"),
    "button_stuck_s": ("Patience with a held button", "Seconds until it may be stuck"),
}
_PARTS = {
    "bench.check": "sensors",
    "bench.answer": "sensors",
    "bench.save_settings": "its-settings",
    "bench.flash": "firmware",
}
_TARGETS = ("osc_first", "osc_second")


@page.get("")
def show() -> str:
    berths = workbench().dock.berths
    chosen = (one for one in berths if str(one.number) == forms.text("berth"))
    berth = next(chosen, next((one for one in berths if one.present), None))
    if berth:
        berth.look()
    return render_template(
        "bench.html", berth=berth, steps=_STEPS, numbers=_NUMBERS, boards=_boards()
    )


@cache
def _boards() -> dict[str, str]:
    return {name: load_board(name).description for name in board_names()}


@page.get("/dock")
def dock() -> Response:
    """The strip at the top of every page, with the store's version, by which a page keeps up."""
    response = make_response(render_template("dock.html"))
    if not any(one.busy for one in workbench().dock.berths):
        response.headers["X-Store-Version"] = str(workbench().snapshots.version())
    return response


@page.post("/live")
def live() -> dict[str, Any]:
    """The present readings. This is a POST because it opens the port."""
    berths = [one for one in workbench().dock.berths if str(one.number) == forms.text("berth")]
    for berth in berths:
        berth.watch()
    if not berths or (reading := berths[0].live) is None:
        return {}
    job, offset = berths[0].job, berths[0].settings.get("fsr_offset", DEFAULTS["fsr_offset"])
    step = job.step if isinstance(job, CheckJob) and job.state == "running" else None
    return {
        "touch": [bool(level) for level in reading.touch],
        "waiting_for": sorted(step.waiting_for) if step else [],
        "squeeze": max(0, reading.fsr - offset) / (_FULL_SQUEEZE - offset),
        "pressure": reading.fsr,
        "motion_g": [one / 1000 for one in reading.accel_mg],
        "turning_dps": math.hypot(*reading.gyro_mdps) / 1000,
        "pressed": reading.pressed,
        "battery_percent": reading.battery_percent,
        "faults": [
            f"{'Suspected' if one.suspected else 'Fault'}: {describe(one.name, one.channels)}."
            for one in reading.faults
        ],
    }


def _back() -> str:
    """The bench, at the part where the job's progress shows."""
    part = _PARTS.get(request.endpoint or "")
    return url_for("bench.show", berth=forms.text("berth"), _anchor=part)


_bench_form = forms.answered_at(_back)


def _berth() -> Berth:
    return workbench().dock.berth(forms.text("berth"))


def _answering_berth() -> Berth:
    """A form is for the stick that it showed, and not for the next one on that cable."""
    berth = _berth()
    if not (berth.hello and berth.settings) or berth.hello.chip_id != forms.text("chip"):
        raise TStickError("That stick is no longer on this cable. Nothing was changed.")
    return berth


@page.post("/sync")
@_bench_form
def sync() -> None:
    workbench().dock.sync(_berth())


@page.post("/check")
@_bench_form
def check() -> None:
    workbench().dock.check(
        _answering_berth(),
        forms.amount("performance_hours", "The show's length") or None,
        forms.positive("step_seconds", "The time for each step"),
        calibrate=bool(forms.text("calibrate")),
    )


@page.post("/answer")
@_bench_form
def answer() -> None:
    if isinstance(job := _berth().job, CheckJob):
        if forms.text("answer") == "stop":
            job.stop.set()
        elif job.question and job.question == forms.text("question"):
            job.answer = forms.text("answer") == "yes"


@page.post("/settings")
@_bench_form
def save_settings() -> Receipt | None:
    berth = _answering_berth()
    wanted: dict[str, object] = {
        key: settings.setting_from_text(key, forms.text(key)) for key in ("name", *_NUMBERS)
    }
    wanted["osc_targets"] = [settings.osc_target(t) for t in map(forms.text, _TARGETS) if t]
    # A stick whose settings are corrupt shows the defaults, and needs even those written.
    are_corrupt = berth.hello is not None and berth.hello.extras.get("safe_mode") == "settings"
    stored = {} if are_corrupt else berth.settings
    changes = {key: value for key, value in wanted.items() if value != stored.get(key)}
    changes |= _network_changes(berth)
    if not changes:
        return Receipt(["Nothing was changed."])
    workbench().dock.save_settings(berth, changes)
    return None


def _network_changes(berth: Berth) -> dict[str, object]:
    """An empty password keeps the one that is set. Spaces count in a password and in a network."""
    network, password, own = (
        request.form.get(key, "") for key in ("wifi_ssid", "wifi_password", "access_point_password")
    )
    changes: dict[str, object] = {}
    if password and not network:
        raise TStickError("Give the name of the network that the password is for.")
    if password or network != berth.settings["wifi_ssid"]:
        changes |= {"wifi_ssid": network, "wifi_password": password}
    had_own, wants_own = berth.settings["access_point_password"], forms.text("access_point")
    if wants_own and not (own or had_own):
        raise TStickError("The stick's own network needs a password of 8 to 63 characters.")
    if own and not wants_own:
        raise TStickError("Tick “Offer its own network”, or leave its password empty.")
    if own or (had_own and not wants_own):
        changes["access_point_password"] = own
    return changes


@page.post("/flash")
@_bench_form
def flash() -> Receipt | None:
    berth = _answering_berth() if forms.text("chip") else _berth()
    board = forms.choice("board", board_names(), "a board")
    carried, unused = _from_stock()
    if name := forms.text("name"):
        carried["name"] = name
    erase = bool(forms.text("erase"))
    workbench().dock.flash(berth, load_board(board) if board else None, carried, erase)
    return Receipt([f"Not taken over: {', '.join(unused)}."]) if unused else None


def _from_stock() -> tuple[dict[str, object], list[str]]:
    """Stock's files hold the Wi-Fi password, so they are kept no longer than it takes."""
    uploads, keys = workbench().uploads, []
    try:
        for file in request.files.getlist("stock")[:2]:
            if file.filename:
                keys.append(uploads.keep(file.filename, file.stream))
        stock = read_stock_settings([uploads.path(key) for key in keys])
    except TStickError as error:
        raise TStickError(uploads.without_folders(str(error))) from None
    finally:
        for key in keys:
            uploads.discard(key)
    return dict(stock.changes), list(stock.unused)
