"""The real esptool and mpremote behind the Bench page, against a model of the ROM loader."""

import json
import threading

import pytest
from playwright.sync_api import expect

from tests.browser import PATIENCE_MS
from tests.device.flashing.conftest import impatient, plug_in, site, stand_ins_pinned  # noqa: F401
from tests.device.flashing.images import image, stock_flash
from tstick import api
from tstick.device import client
from tstick.device.flashing import loader
from tstick.device.flashing.images import TARGETS
from tstick.web.dock.job import Job

PASSWORD = "correct horse"


@pytest.mark.usefixtures("impatient", "stand_ins_pinned")
def test_a_stock_stick_is_backed_up_and_flashed_although_its_tab_is_closed(
    request, start, open_page, stack, tmp_path, monkeypatch
):
    bench = request.getfixturevalue("plug_in")("5gw-trill")
    request.getfixturevalue("site").files[f"/{TARGETS['esp32s3'].file_name}"] = image("esp32s3")
    monkeypatch.setattr(loader, "_SMALLEST_FLASH_MB", 1)
    bench.rom.reported_bytes = 1 << 20  # esptool takes seconds for each megabyte.
    config = tmp_path / "config.json"
    config.write_text(json.dumps({"id": 42, "wifiSSID": "Studio", "wifiPSK": PASSWORD}))

    seen = threading.Event()

    def wait_to_be_seen(job, done):
        job.done_percent = done
        seen.wait(PATIENCE_MS / 1000)

    monkeypatch.setattr(Job, "percent", wait_to_be_seen)
    with monkeypatch.context() as hasty:
        hasty.setattr(client, "PATIENCE_S", 0.5)
        address = start(lambda: [bench.port])
        page = open_page(address, "bench")
        expect(page.locator("#identity")).to_contain_text("It does not answer")
    page.locator("summary", has_text="Install the logging firmware").click()
    page.get_by_label("Its board").select_option("5gw-trill")
    page.locator("[name=stock]").set_input_files(config)
    page.get_by_role("button", name="Install now").click()
    expect(page.locator("#flashing progress")).to_be_visible()
    page.close()
    seen.set()

    page = open_page(address, "bench")
    expect(page.locator("#flashing .note")).to_contain_text("runs firmware")
    expect(page.locator("#flashing")).to_contain_text("Backing up all 1 MB")
    expect(page.locator("[name=wifi_ssid]")).to_have_value("Studio")
    assert PASSWORD not in page.content()
    (backup,) = (tmp_path / "backups").glob("*.bin")
    assert backup.read_bytes() == stock_flash("esp32s3")[: 1 << 20]
    assert [one.key for one in api.load_history().instruments] == [bench.chip_id]
    stack.close()  # The workbench lets go before the stick is unplugged.
