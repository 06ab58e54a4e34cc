"""The real esptool and mpremote, against a model of the ROM loader and the real interpreter."""

import json
import stat
import time
from contextlib import ExitStack, contextmanager

import pytest

from tests.children import child_sharing
from tests.device.flashing import rom_loader
from tests.device.flashing.images import OFFSETS, image, stock_flash
from tstick.device.client import connect
from tstick.device.flashing import loader, repl
from tstick.device.flashing.compiler import compile_firmware
from tstick.device.flashing.firmware import enter_maintenance
from tstick.device.flashing.images import TARGETS
from tstick.device.flashing.plug import Plug
from tstick.device.flashing.repl import open_repl
from tstick.store import read_evidence
from tstick.virtual.scenario import Scenario
from tstick.virtual.stick import play, serve, serve_bare

PASSWORD = "correct horse"


@pytest.fixture
def flash(tstick, tmp_path):
    def run(bench, *arguments, **options):
        where = ("--port", bench.port, "--backups", tmp_path / "backups")
        return tstick("flash", *where, *arguments, **options).output

    return run


@pytest.fixture
def image_file(tmp_path):
    def write(module):
        (tmp_path / "image.bin").write_bytes(image(module))
        return tmp_path / "image.bin"

    return write


@pytest.fixture
def logging_stick(plug_in, tmp_path):
    """A stick with MicroPython, the installed files and a log of one hour."""
    bench, path = plug_in("5gw-trill"), tmp_path / "earlier.flash"
    play(Scenario(name="first", stride_seconds=30, run=[{"minutes": 60}]), path)
    with serve(Scenario(), path) as stick, open_repl(stick.port) as at_repl:
        at_repl.install(compile_firmware("x64"), {}, lambda _: None)
    bench.rom.flash[:] = image("esp32s3").ljust(2 << 20, b"\xff") + path.read_bytes()[: 2 << 20]
    return bench


@pytest.fixture
def read_a_megabyte(monkeypatch):
    """esptool takes seconds for each megabyte, so where a backup is not the point it is short."""
    monkeypatch.setattr(loader, "_SMALLEST_FLASH_MB", 1)
    return lambda bench: setattr(bench.rom, "reported_bytes", 1 << 20)


@pytest.mark.parametrize(
    ("board", "sensors"),
    [
        ("5gw-trill", ("ICM-20948", "Trill Craft, firmware 3")),
        ("4gw-lolin-capsense", ("LSM9DS1", "CY8CMBR3116")),
    ],
)
@pytest.mark.usefixtures("impatient", "stand_ins_pinned")
def test_a_stock_stick_is_backed_up_flashed_synced_and_restored_to_the_same_bytes(
    board, sensors, plug_in, flash, tstick, site, tmp_path, store_path
):
    bench = plug_in(board)
    module = bench.module
    bench.rom.boot_pin_latched = module == "esp32s3"
    site.files[f"/{TARGETS[module].file_name}"] = image(module)
    config = tmp_path / "config.json"
    config.write_text(
        json.dumps({"device": "TStick", "id": 42, "wifiSSID": "Café", "wifiPSK": PASSWORD})
    )

    said = flash(bench, "--board", board, "--from", config)

    assert f"TStick_042 ({board})" in said
    for sensor in sensors:
        assert f"{sensor}, working" in said
    assert "NOT ANSWERING" not in said
    assert bench.rom.flash[OFFSETS[module] :].startswith(image(module))
    (backup,) = (tmp_path / "backups").glob("*.bin")
    assert backup.read_bytes() == stock_flash(module)
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    with connect(bench.port) as client:
        values = client.call("settings")
    assert (values["wifi_ssid"], values["wifi_password"]) == ("Café", True)
    assert PASSWORD not in said
    assert PASSWORD.encode() not in store_path.read_bytes()
    tstick("sync", "--port", bench.port)
    (log,) = read_evidence(store_path).logs
    assert (log.source.chip_id, log.source.name) == (bench.chip_id, "TStick_042")
    assert next(iter(log.events)).firmware.startswith(board)

    tstick("restore", "--port", bench.port, "--backups", tmp_path / "backups")

    bench.unplug()
    assert bench.rom.flash == stock_flash(module)


def test_an_update_cut_halfway_is_repaired_by_a_second_flash_and_keeps_the_log(
    logging_stick, flash, store_path, monkeypatch
):
    bench = logging_stick
    bench.cut_after = 30_000
    assert "run `tstick flash` once more" in flash(bench, fails=True)
    (before,) = read_evidence(store_path).logs
    assert list(before.events)[-1].at.use_s == pytest.approx(3600, abs=60)

    # The worst place for a cut: the old files are gone, and the new are not yet in place.
    bench.plug_in()
    with monkeypatch.context() as patch:
        patch.setattr(repl, "_TOOLS", repl._TOOLS.replace("os.rename(", "1 / 0, ("))
        assert "ZeroDivisionError" in flash(bench, fails=True)
    bench.plug_in()
    said = flash(bench)

    assert "first (5gw-trill) runs firmware" in said
    assert not bench.rom.erased
    (after,) = read_evidence(store_path).logs
    assert after.source == before.source
    assert [event.at.seq for event in after.events] == list(range(len(list(after.events))))


@contextmanager
def in_maintenance(port):
    plug = Plug(port)
    enter_maintenance(plug)
    time.sleep(1)
    with ExitStack() as stack:
        yield plug.keep_trying(lambda name: stack.enter_context(open_repl(name)), 30)


def test_an_update_leaves_no_module_or_folder_that_the_firmware_no_longer_has(logging_stick, flash):
    present = compile_firmware("x64")
    former = ("gone.mpy", "gone.py", "log/gone.mpy", "moved/__init__.mpy", "moved/a.b/deep.mpy")
    with in_maintenance(logging_stick.port) as at_repl:
        earlier = present | {f"tstick_firmware/{name}": b"" for name in former}
        at_repl.install(earlier | {"mine.txt": b"kept"}, {}, lambda _: None)
        at_repl.reset()

    flash(logging_stick)

    with in_maintenance(logging_stick.port) as at_repl:
        assert "mine.txt" in at_repl.describe().names
        assert repl.STAGING not in at_repl.describe().names
        found, unlisted = set(), ["tstick_firmware"]
        while unlisted:
            folder = unlisted.pop()
            for entry in at_repl._transport.fs_listdir(f"/{folder}"):
                found.add(f"{folder}/{entry.name}")
                unlisted += [f"{folder}/{entry.name}"] * stat.S_ISDIR(entry.st_mode)
    folders = {name.rpartition("/")[0] for name in present}
    assert found == (set(present) | folders) - {"", "main.py", "tstick_firmware"}


def test_an_erase_syncs_first_and_keeps_the_name_and_board_with_a_new_log(
    logging_stick, read_a_megabyte, flash, image_file, store_path
):
    read_a_megabyte(logging_stick)
    # MicroPython hands over to the loader with a flag that must be cleared. The port stays.
    logging_stick.unplug_on = lambda packet: (
        packet[1] == rom_loader.READ_FLASH and logging_stick.rom.force_download()
    )
    said = flash(logging_stick, "--erase", "--image", image_file("esp32s3"))
    assert "first (5gw-trill) runs firmware" in said
    old, new = read_evidence(store_path).logs
    assert old.source.log_id != new.source.log_id
    assert list(old.events)[-1].at.use_s == pytest.approx(3600, abs=60)


def test_an_image_for_the_other_chip_stops_before_the_port_is_opened(tstick, image_file):
    arguments = ("--port", "absent", "--board", "5gw-trill", "--image", image_file("esp32"))
    said = tstick("flash", *arguments, fails=True).output
    assert "is built for the ESP32, not the ESP32-S3" in said
    assert TARGETS["esp32s3"].file_name in said


@pytest.mark.usefixtures("impatient")
class TestNothingIsErasedAfter:
    def check(self, bench, said, cure, tmp_path):
        assert "Nothing was erased" in said
        assert cure in said
        assert not bench.rom.erased
        assert not list(tmp_path.glob("backups/*"))

    def test_an_image_and_a_board_for_another_chip(self, plug_in, flash, image_file, tmp_path):
        bench = plug_in("5gw-trill")
        wrong = ("--board", "4gw-lolin-trill", "--image", image_file("esp32"))
        said = flash(bench, *wrong, fails=True)
        self.check(bench, said, "5gw-enchanti, 5gw-rev2-enchanti", tmp_path)

    def test_a_failed_download(self, plug_in, flash, tmp_path):
        bench = plug_in("5gw-trill")
        self.check(bench, flash(bench, "--board", "5gw-trill", fails=True), "--image", tmp_path)

    def test_a_failed_backup(self, plug_in, flash, image_file, tmp_path):
        bench = plug_in("5gw-trill")
        bench.rom.garble_reads = True
        said = flash(bench, "--board", "5gw-trill", "--image", image_file("esp32s3"), fails=True)
        assert "Corrupt data" in said
        self.check(bench, said, "--baud 115200", tmp_path)

    @pytest.mark.parametrize("command", [rom_loader.SYNC, rom_loader.READ_FLASH])
    def test_a_vanished_port(self, command, plug_in, flash, image_file, tmp_path):
        bench = plug_in("5gw-trill")
        bench.unplug_on = lambda packet: packet[1] == command
        said = flash(bench, "--board", "5gw-trill", "--image", image_file("esp32s3"), fails=True)
        self.check(bench, said, "Check the cable", tmp_path)

    def test_silence_from_a_stick_that_holds_a_log(
        self, plug_in, read_a_megabyte, flash, image_file, tmp_path
    ):
        bench = plug_in("5gw-trill")
        read_a_megabyte(bench)
        with serve_bare("5gw-trill", tmp_path / "bare.flash") as stick, open_repl(stick.port) as at:
            at.install({"tstick_firmware/app.mpy": b"M"}, {}, lambda _: None)
        bench.rom.flash = bytearray((tmp_path / "bare.flash").read_bytes()[: 1 << 20])
        said = flash(bench, "--board", "5gw-trill", "--image", image_file("esp32s3"), fails=True)
        assert "never synced" in said
        assert "--erase" in said
        assert not bench.rom.erased


def test_a_dry_run_needs_no_stick_and_no_network(tstick, site, store_path):
    said = tstick("flash", "--dry-run").output
    assert said.index("Back up the whole flash") < said.index("Erase the flash")
    assert "ESP32_GENERIC-20260406-v1.28.0.bin at 0x1000" in said
    assert "ESP32_GENERIC_S3-SPIRAM_OCT-20260406-v1.28.0.bin at 0x0" in said
    assert not site.asked
    assert not store_path.exists()


def test_a_dry_run_names_the_settings_without_their_values(tstick, tmp_path):
    config = tmp_path / "config.json"
    config.write_text(json.dumps({"wifiSSID": "Studio", "wifiPSK": PASSWORD}))
    said = tstick("flash", "--dry-run", "--board", "5gw-trill", "--from", config).output
    assert "wifi_password" in said
    assert PASSWORD not in said


def test_the_repl_frees_its_port_even_while_a_process_is_starting(tmp_path):
    with serve_bare("5gw-trill", tmp_path / "flash") as stick:
        with open_repl(stick.port):
            child = child_sharing(stick.port)
        with child, open_repl(stick.port) as again:
            assert again.describe().mpy
