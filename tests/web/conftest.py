"""No test lets the workbench list this computer's ports: it is given a virtual stick's, or none."""

from contextlib import ExitStack

import pytest

from tests.browser import chromium, watched_page
from tests.web.cable import Cable
from tests.web.visitor import Visitor
from tstick.virtual import stick as virtual
from tstick.virtual.interpreter import has_micropython
from tstick.virtual.scenario import Scenario
from tstick.web.dock.watch import Surroundings
from tstick.web.server import serve


@pytest.fixture
def stack():
    with ExitStack() as opened:
        yield opened


@pytest.fixture
def start(stack, store_path, tmp_path):
    """Start a workbench on the test's store. Returns its address."""

    def started(ports=list, stand_in=None):
        surroundings = Surroundings(ports, tmp_path / "backups", stand_in)
        return stack.enter_context(serve(store_path, surroundings))

    return started


@pytest.fixture
def visitor(start):
    return Visitor(start())


@pytest.fixture
def virtual_stick(stack, tmp_path):
    """Serve a scenario. Returns the stick, and a cable to it that is not plugged in yet."""
    if not has_micropython():
        pytest.skip("needs MicroPython, whose virtual stick has a serial port")

    def served(**scenario):
        scenario = Scenario(**{"name": "TStick_501", "stride_seconds": 20} | scenario)
        stick = stack.enter_context(virtual.serve(scenario, tmp_path / "flash"))
        cable = Cable(stick, tmp_path)
        stack.callback(cable.pull)
        return stick, cable

    return served


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def open_page(browser, stack):
    """A page at this address, which must end with no console message and no outside request."""

    def opened(address, path="", **options):
        page = stack.enter_context(watched_page(browser, address, **options))
        page.goto(address + path)
        return page

    return opened
