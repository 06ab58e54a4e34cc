import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
TABLES = Path(__file__).parent / "tables"
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH")
def test_each_kind_of_page_has_its_charts_asks_for_nothing_and_fits_a_phone(tstick, tmp_path):
    (tmp_path / "none.csv").write_text("hours,failed,count\n500,0,8\n")
    (tmp_path / "names.csv").write_text(f"hours,failed,lot\n5,1,{MARKUP}\n9,1,_$b$\n12,0,_$b$\n")
    pages = [
        (TABLES / "layout-r.csv", [], 3, "Kaplan-Meier"),
        (TABLES / "pooled-generations.csv", [], 5, "log-rank"),
        (TABLES / "inspection-curve.csv", [], 3, "Turnbull"),
        (TABLES / "repeated-repairs.csv", ["--recurrent"], 2, "mean cumulative"),
        (tmp_path / "none.csv", ["--shape", 2], 1, "one-sided"),
        (tmp_path / "names.csv", ["--by", "lot"], 5, MARKUP),
    ]
    requests, complaints, files = [], [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(offline=True)
        page.set_default_timeout(120_000)
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        for table, options, charts, words in pages:
            files.append(tmp_path / f"{table.stem}.html")
            tstick("fit", table, *options, "--out", files[-1])
            page.goto(files[-1].as_uri())
            for width in (1200, 360):
                page.set_viewport_size({"width": width, "height": 800})
                assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.locator("#charts svg.chart").count() == charts
            assert words in page.inner_text("main")
            assert "means" in page.inner_text("#reading")
    assert requests == [file.as_uri() for file in files]
    assert complaints == []
