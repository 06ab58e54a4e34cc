"""The pages with no stick attached, in headless Chromium."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser import assert_fits
from tests.report.fleet.made_up_fleet import fill
from tstick import api

MARKUP = '<img src=x onerror="alert(1)">{{7*7}}'
DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
UNREACHED_BY_TAB = """() => [...document.querySelectorAll("a, button, summary, input, select")]
  .filter((one) => one.checkVisibility() && !one.reached).map((one) => one.outerHTML)"""
NAMELESS = """() => [...document.querySelectorAll("input:not([type=hidden]), select, .badge")]
  .filter((one) => !(one.labels ? one.labels.length || one.ariaLabel : one.textContent.trim()))
  .map((one) => one.outerHTML)"""


def test_an_empty_store_says_what_to_do_first_and_a_dropped_sheet_fills_it(start, open_page):
    page = open_page(start())
    expect(page.locator("h1")).to_have_text("Plug in a T-Stick to begin")
    page.get_by_role("link", name="Import a spreadsheet").click()
    page.wait_for_load_state()
    page.evaluate(DROP, ["diary.csv", "Stick,Day,Hours\n501,03/04/2025,2.5\n"])
    expect(page.locator("#doubt")).to_contain_text("Date order")
    page.get_by_label("Date order").select_option("mdy")
    page.get_by_role("button", name="Read it again").click()
    expect(page.locator("#reading")).to_contain_text("Dates have the month first")
    expect(page.locator("#changes")).to_contain_text("2025-03-04")
    assert_fits(page)
    assert api.load_history().instruments == ()
    page.get_by_role("button", name="Accept it").click()
    expect(page.locator("#receipt")).to_contain_text("Imported")
    assert [one.use_hours for one in api.load_history().instruments] == [2.5]

    with page.expect_download() as download:
        page.get_by_role("link", name="diary", exact=True).click()
    assert "2025-03-04,2.5" in download.value.path().read_text()
    page.get_by_label("Months").fill("0.5")
    page.get_by_role("button", name="Open the plan").click()
    expect(page.locator("main")).to_contain_text("1 of 1 stick needed")
    page.go_back()
    page.get_by_role("link", name="Open the report").click()
    expect(page.locator("#headlines .value")).to_have_count(3)


def test_an_open_page_keeps_up_with_a_command_in_the_terminal(start, open_page, tstick):
    page = open_page(start())
    tstick("instrument", "501", "--add")
    tstick("failure", "501", "battery", "--note", "will not turn on")
    expect(page.locator("h1")).to_have_text("TStick_501 is not fit for tonight")
    expect(page.locator(".reasons")).to_contain_text("will not turn on")


def test_names_and_notes_stay_text(start, open_page, tstick):
    name = MARKUP + "W" * 60
    tstick("instrument", name, "--add")
    tstick("failure", name, "imu", "--note", MARKUP)
    page = open_page(start())
    assert_fits(page)
    page.get_by_role("link", name=name).click()
    expect(page.locator("h1")).to_have_text(name)
    expect(page.locator("#to-do h3")).to_contain_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)
    assert_fits(page)


@pytest.mark.parametrize(("sticks", "scheme"), [(0, "light"), (3, "dark")])
def test_every_page_fits_a_phone_and_every_control_has_a_name_and_is_reached_by_tab(
    start, open_page, tstick, store_path, sticks, scheme
):
    fill(store_path, sticks, hours=30)
    paths = ["", "bench", "files"]
    if sticks:
        tstick("failure", "501", "battery")
        paths += ["stick?name=501", "run?name=501&run=1"]
    address = start()
    page = open_page(address, color_scheme=scheme)
    for path in paths:
        page.goto(address + path)
        expect(page).to_have_title(re.compile(r"^(?!A problem)"))
        page.evaluate("""() => {
          for (const fold of document.querySelectorAll("details")) fold.open = true;
          addEventListener("focusin", (event) => (event.target.reached = true));
        }""")
        assert_fits(page)
        assert page.evaluate(NAMELESS) == []
        for _ in range(20):
            if not (unreached := page.evaluate(UNREACHED_BY_TAB)):
                break
            for _ in unreached:
                page.keyboard.press("Tab")
        assert unreached == []
