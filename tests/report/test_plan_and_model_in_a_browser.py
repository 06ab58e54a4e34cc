from pathlib import Path

import pytest

from tests.browser import assert_fits, chromium, watched_page

MODELS = Path(__file__).parents[2] / "docs/examples/models"
PLAN = ("plan", "--instruments", 4, "--needed", 3, "--months", 2, "--runs", 50)


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (PLAN, "3 of 4 sticks needed"),
        (("model", MODELS / "bridge.toml"), "0.97848"),
        (("model", MODELS / "quartet.toml"), "Prediction only"),
    ],
    ids=["plan", "diagram", "chain"],
)
def test_the_page_asks_for_nothing_logs_nothing_and_fits_a_phone(
    browser, tstick, tmp_path, command, words
):
    file = tmp_path / "page.html"
    tstick(*command, "--out", file)
    with watched_page(browser, file.as_uri(), offline=True) as page:
        page.goto(file.as_uri())
        assert_fits(page)
        assert words in page.inner_text("main")
        pictures = page.get_by_role("img").all()
        assert pictures
        assert all(picture.bounding_box()["width"] > 50 for picture in pictures)
        assert page.pdf().startswith(b"%PDF")
