"""A person at the workbench, in headless Chromium, with a virtual stick on a cable."""

import math
import re
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from playwright.sync_api import expect

from tests.browser import PATIENCE_MS, assert_fits
from tests.device.troubled_syncs import stored_records
from tstick import api
from tstick.demo.hands import Hands
from tstick.device.client import connect
from tstick.device.sync import sync_port
from tstick.errors import TStickError
from tstick.report.fleet.headlines import headlines
from tstick.store import Store

PASSWORD = "correct horse"


@pytest.fixture(autouse=True)
def patient_check(monkeypatch):
    """On a loaded machine, a page that is slow to load must not pass for one that was closed."""
    monkeypatch.setattr("tstick.web.dock.checking.UNATTENDED_S", PATIENCE_MS / 1000)


def press(page, words):
    """By keyboard, as every control must work."""
    page.locator("a, button, summary").filter(has_text=words, visible=True).first.press("Enter")


def once_free(port, ask):
    """Ask the stick as another program would, as soon as the workbench lets go of its port."""
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while True:
        try:
            with connect(port) as client:
                return ask(client)
        except TStickError:
            assert time.monotonic() < deadline
            time.sleep(0.2)


def at_the_bench(start, open_page, cable, stand_in=None):
    cable.plug_in()
    page = open_page(start(cable.ports, stand_in), "bench")
    expect(page.locator("#liveness")).to_have_text("Live")
    return page


def test_from_plugging_in_to_the_repair_and_the_new_figures(virtual_stick, start, open_page):
    shows = [{"minutes": 120}, {"minutes": 60, "faults": [{"kind": "imu_absent", "at_minute": 40}]}]
    _, cable = virtual_stick(run=shows, serve={"repaired": ["imu_absent"]})
    page = open_page(start(cable.ports))
    expect(page.locator("h1")).to_have_text("Plug in a T-Stick to begin")

    cable.plug_in()
    expect(page.locator("#dock")).to_contain_text(
        "Synced. Added 3 h 00 min of playing. 1 new fault"
    )
    expect(page.locator(".reasons")).to_contain_text("The motion sensor stopped answering")
    figures = page.locator("#pir .claim, #pmr .claim, #dmc .claim")
    before = figures.all_inner_texts()
    page.locator(".stick a").press("Enter")
    press(page, "See run 2")

    expect(page.locator("#faults .facts")).to_contain_text("40 min in")
    motion = page.locator("#faults").get_by_role("img", name="Motion")
    expect(motion).to_have_accessible_name(re.compile(r"Motion.* no reading from -?0\.[0-4] to"))
    line, hole = (motion.locator(shape).bounding_box() for shape in (".trace-3", ".hole"))
    assert line["width"] > 50
    assert line["x"] + line["width"] < hole["x"] + 10
    assert_fits(page)

    press(page, "Confirm: it failed")
    expect(page.locator("#faults")).to_contain_text("It is confirmed.")
    press(page, "Record the repair")
    page.get_by_label("What was done").select_option("replace")
    page.get_by_label("Hours of work").fill("6")
    page.get_by_label("Cost").fill("300")
    page.keyboard.press("Enter")
    expect(page.locator("#faults .badge")).to_have_text("Repaired")
    expect(page.locator("#receipt")).to_contain_text("That moves the fleet's")
    press(page, "Fleet")
    expect(page.locator("h1")).to_have_text("TStick_501 is fit for tonight")
    after = figures.all_inner_texts()
    assert [old != new for old, new in zip(before, after, strict=True)] == [True] * 3
    assert after == [one.line.claim for one in headlines(api.load_report().estimate)]


def test_a_cable_pulled_during_a_sync_loses_nothing(
    virtual_stick, start, open_page, store_path, tmp_path
):
    _, cable = virtual_stick(run=[{"minutes": 600}] * 3, stride_seconds=60)
    page = open_page(start(cable.ports))
    cable.allowance = 9000
    cable.plug_in()
    expect(page.locator("#dock progress")).to_be_visible()
    cable.pull()
    expect(page.locator("#dock")).to_contain_text("cut short, and nothing is lost")
    part = stored_records(store_path)

    cable.allowance = math.inf
    cable.plug_in()
    expect(page.locator("#dock")).to_contain_text("Synced.")
    expect(page.locator(".stick")).to_contain_text("30 h played")
    with Store.open(tmp_path / "unbroken.sqlite") as store:
        sync_port(cable.port, store)
    resumed, unbroken = stored_records(store_path), stored_records(tmp_path / "unbroken.sqlite")
    assert 0 < len(part) < len(resumed)
    assert resumed == unbroken[: len(resumed)]


def test_the_sensors_are_live_and_a_closed_tab_frees_the_port(virtual_stick, start, open_page):
    stick, cable = virtual_stick()
    page = at_the_bench(start, open_page, cable)
    expect(page.locator("#tube .pad")).to_have_count(30)
    expect(page.locator("#tube .on")).to_have_count(0)
    stick.perform("touch", amount=0, seconds=600)
    stick.perform("squeeze", amount=1, seconds=50)
    expect(page.locator("#tube .pad").first).to_have_class("pad on")
    expect(page.locator("#squeeze-words")).not_to_have_text(re.compile("^0 %"))
    stick.inject("imu_absent")
    expect(page.locator("#present-faults")).to_contain_text("the motion sensor stopped answering")
    assert_fits(page)
    page.close()
    assert once_free(cable.port, lambda client: client.hello().name) == "TStick_501"


def test_the_check_of_a_sound_stick_is_a_go(virtual_stick, start, open_page):
    stick, cable = virtual_stick(run=[{"minutes": 30}], settings={"gyro_bias_mdps": [9000, 0, 0]})
    page = at_the_bench(start, open_page, cable, Hands(stick))
    page.get_by_label("Seconds for each step").fill("150")
    press(page, "Start the check")
    expect(page.locator("#verdict .value")).to_have_text("Go simulated")
    expect(page.locator("#check .badge")).to_have_text(["Works"] * 5)
    page.close()
    bias = once_free(cable.port, lambda client: client.call("settings")["gyro_bias_mdps"])
    assert abs(bias[0]) < 3000


def test_the_check_enters_a_failure_only_on_the_players_word(virtual_stick, start, open_page):
    _, cable = virtual_stick(run=[{"minutes": 30}])
    page = at_the_bench(start, open_page, cable)
    page.get_by_label("Seconds for each step").fill("2")
    press(page, "Start the check")
    for seemingly, answer in (
        ("the button did not respond", "#yes"),
        ("the pressure sensor read nothing", "#no"),
        ("the touch board's readings froze", "#no"),
        ("the motion sensor's readings froze", "#no"),
    ):
        expect(page.locator("#check")).to_contain_text(f"It seems that {seemingly}")
        page.locator(answer).press("Enter")
    expect(page.locator("#verdict")).to_contain_text("No-go")
    assert [one.component for one in api.load_history().failures] == ["button"]


def test_a_check_whose_tab_is_closed_enters_nothing_and_frees_the_port(
    virtual_stick, start, open_page, monkeypatch
):
    _, cable = virtual_stick()
    page = at_the_bench(start, open_page, cable)
    page.get_by_label("Seconds for each step").fill("1")
    press(page, "Start the check")
    expect(page.locator("#yes")).to_be_visible()
    page.close()
    monkeypatch.setattr("tstick.web.dock.checking.UNATTENDED_S", 1)
    assert once_free(cable.port, lambda client: client.hello().name) == "TStick_501"
    assert api.load_history().failures == ()


def test_settings_reach_the_stick_and_no_page_shows_the_password(
    virtual_stick, start, open_page, store_path
):
    _, cable = virtual_stick()
    page = at_the_bench(start, open_page, cable)
    press(page, "Change the settings")
    form = page.locator("#settings")
    form.locator("[name=name]").fill("no spaces")
    form.locator("[name=wifi_ssid]").fill("Café <b>")
    form.locator("[name=wifi_password]").fill(PASSWORD)
    form.get_by_label("Touch begins at").fill("40")
    press(page, "Save and restart")
    expect(page.locator("#receipt")).to_contain_text("name must be 1 to 24")
    assert PASSWORD not in page.content() + page.url

    form.locator("[name=name]").fill("TStick_777")
    form.locator("[name=wifi_password]").fill(PASSWORD)
    press(page, "Save and restart")
    expect(page.locator("#saving")).to_contain_text("Saved.")
    expect(page.locator("h1")).to_have_text("TStick_777")
    expect(form).to_contain_text("One is set")
    assert PASSWORD not in page.content() + page.url

    press(page, "Change the settings")
    form.get_by_label("Force of a jab").fill("6.5")
    press(page, "Save and restart")
    expect(form.get_by_label("Force of a jab")).to_have_attribute("value", "6.5")
    page.close()
    stored = once_free(cable.port, lambda client: client.call("settings"))
    wanted = {"wifi_ssid": "Café <b>", "wifi_password": True, "touch_noise": 40}
    assert stored.items() >= (wanted | {"jab_threshold": 6.5}).items()
    assert PASSWORD.encode() not in store_path.read_bytes()


class _OtherSite(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(self.server.page.encode())

    def log_message(self, *arguments):
        pass


def test_another_web_page_cannot_flash_a_stick(virtual_stick, start, open_page, browser, stack):
    _, cable = virtual_stick()
    ours = at_the_bench(start, open_page, cable)
    site = stack.enter_context(HTTPServer(("127.0.0.1", 0), _OtherSite))
    site.page = f'<form method="post" action="{ours.url}/flash?berth=1"><button>Win</button></form>'
    threading.Thread(target=site.serve_forever, args=(0.05,), daemon=True).start()
    stack.callback(site.shutdown)
    theirs = stack.enter_context(browser.new_context()).new_page()
    theirs.goto(f"http://127.0.0.1:{site.server_port}/", timeout=PATIENCE_MS)
    theirs.get_by_role("button").click(timeout=PATIENCE_MS)
    expect(theirs.locator("body")).to_have_text("The workbench does not answer other web pages.")
    ours.reload()
    expect(ours.locator("#dock")).to_contain_text("Synced.")
    expect(ours.locator("#flashing li")).to_have_count(0)
