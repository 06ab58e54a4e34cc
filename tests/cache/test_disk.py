"""Nothing that happens to the cache's files harms a command."""

import json
import os
import pickle
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.history.scripted_log import ScriptedLog, fault
from tstick.cache import disk, history_of
from tstick.cache.disk import Folder
from tstick.domain.evidence import Evidence
from tstick.history.derive import derive_history

EVIDENCE = Evidence(
    [ScriptedLog(name).play(2, fault("imu_absent", 1)).sync().log for name in ("Ada", "Bo")]
)
FRESH = derive_history(EVIDENCE)


@pytest.fixture
def place():
    return Path(os.environ["TSTICK_CACHE"], "history")


@pytest.fixture
def files(place):
    assert history_of(EVIDENCE) == FRESH
    files = sorted(place.iterdir())
    assert len(files) == 2
    return files


@pytest.mark.parametrize(
    "damage",
    [
        lambda own, other: b"",
        lambda own, other: own[: len(own) // 2],
        lambda own, other: own.replace(b'"imu"', b'"fsr"'),
        lambda own, other: bytes(len(own)),
        lambda own, other: other,
        lambda own, other: pickle.dumps(FRESH),
    ],
    ids=["empty", "truncated", "a word", "zeroed", "another stick's", "a pickle"],
)
def test_a_damaged_file_is_ignored_and_written_anew(files, damage):
    own, other = (file.read_bytes() for file in files)
    assert damage(own, other) != own
    files[0].write_bytes(damage(own, other))
    assert history_of(EVIDENCE) == FRESH
    assert files[0].stat().st_size == len(own)


@pytest.mark.parametrize(
    "columns", [["plain", [1]], ["Popen", ["plain", ["true"]]], ["Judged", ["plain", [1]]], 7]
)
def test_a_whole_file_that_holds_no_stick_is_ignored(files, columns):
    ids, verdicts, _ = json.loads(Folder.open().read(files[0].stem))
    Folder.open().write(files[0].stem, json.dumps([ids, verdicts, columns]).encode())
    assert history_of(EVIDENCE) == FRESH


def test_files_that_can_be_neither_read_nor_replaced_leave_nothing_behind(files, place):
    for file in files:
        file.unlink()
        file.mkdir()
    assert history_of(EVIDENCE) == FRESH
    assert sorted(place.iterdir()) == files


def test_a_read_only_folder_is_harmless(files, place):
    files[0].unlink()
    place.chmod(0o500)
    assert history_of(EVIDENCE) == FRESH
    place.chmod(0o700)


def test_a_folder_that_cannot_be_made_is_done_without(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("TSTICK_CACHE", str(tmp_path / "file"))
    assert history_of(EVIDENCE) == FRESH


def test_a_folder_that_others_can_write_in_is_not_used(files, place):
    assert place.stat().st_mode & 0o077 == 0
    place.chmod(0o777)
    assert Folder.open() is None
    assert history_of(EVIDENCE) == FRESH


def test_another_user_s_folder_is_not_used(files, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: files[0].stat().st_uid + 1)
    assert Folder.open() is None


def test_it_can_be_switched_off(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TSTICK_CACHE", "off")
    assert history_of(EVIDENCE) == FRESH
    assert not list(tmp_path.iterdir())


def test_by_default_it_is_in_the_user_s_cache_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("TSTICK_CACHE")
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    history_of(EVIDENCE)
    (place,) = {file.parent for file in tmp_path.rglob("*.stick")}
    assert str(place.relative_to(tmp_path)) in (
        ".cache/tstick/history",
        "Library/Caches/tstick/history",
    )


def test_commands_may_read_write_and_delete_it_at_once(place):
    def use(turn):
        if turn % 3 == 0:
            shutil.rmtree(place, ignore_errors=True)
        return history_of(EVIDENCE)

    with ThreadPoolExecutor(6) as pool:
        assert all(history == FRESH for history in pool.map(use, range(60)))


def test_the_least_recently_used_files_make_room_and_no_others_are_touched(place, monkeypatch):
    monkeypatch.setattr(disk, "MOST_BYTES", 35_000)
    cache, keys = Folder.open(), [f"{number:064x}" for number in range(6)]
    (place / "thesis.txt").write_bytes(bytes(50_000))
    for age, key in enumerate(keys):
        cache.write(key, bytes(10_000))
        os.utime(place / f"{key}.stick", (time.time() - 60 * (age + 1),) * 2)
    cache.read(keys[5])
    cache.trim()
    assert {file.stem for file in place.iterdir()} == {keys[0], keys[1], keys[5], "thesis"}


def test_files_go_after_a_month_unused_as_do_those_of_a_killed_command(files, place):
    left = place / f"{'a' * 64}.{'b' * 16}.stick"
    left.touch()
    for file in (left, *files):
        os.utime(file, (time.time() - 31 * 86_400,) * 2)
    history_of(Evidence([ScriptedLog("Cy").play(1).log]))
    assert len(list(place.iterdir())) == 1
