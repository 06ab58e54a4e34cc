"""Headless Chromium, with a page that notes every complaint and every request."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PATIENCE_MS = 180_000  # Only a failing test waits this long, but a loaded machine may come close.


@contextmanager
def chromium():
    if not CHROMIUM:
        pytest.skip("Chromium is not on the PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@contextmanager
def watched_page(browser, home, **options):
    """On leaving, asserts that nothing was logged, and nothing asked for outside `home`."""
    requests, complaints = [], []
    with browser.new_context(**options) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.on("request", lambda request: requests.append(request.url))
        context.on("console", lambda message: complaints.append(message.text))
        context.on("weberror", lambda failure: complaints.append(failure.error))
        yield context.new_page()
    assert complaints == []
    assert requests
    assert [url for url in requests if not url.startswith(home)] == []


def assert_fits(page):
    """Nothing makes the page scroll sideways, on a desk or on a phone."""
    for width in (360, 1200):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width, page.url
