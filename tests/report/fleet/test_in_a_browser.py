import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.report.fleet.made_up_fleet import fill

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH")
@pytest.mark.parametrize("sticks", [0, 3])
def test_the_report_asks_for_nothing_logs_nothing_and_fits_a_phone(
    tstick, store_path, tmp_path, sticks
):
    fill(store_path, sticks, hours=200)
    file = tmp_path / "report.html"
    tstick("report", "--out", file)
    requests, complaints = [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(offline=True)
        page.set_default_timeout(120_000)
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.goto(file.as_uri())
        for width in (1200, 360):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("#headlines .value").count() == 3
        assert (page.locator(".frame").count() > 0) == (sticks > 0)
        assert page.pdf().startswith(b"%PDF")
    assert requests == [file.as_uri()]
    assert complaints == []
