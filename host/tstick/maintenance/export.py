"""The store as CSV tables for R, lifelines, spreadsheets and `tstick fit`."""

import csv
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from pathlib import Path
from typing import get_args

from tstick.cache import history_of
from tstick.domain.entries import Played, Repair, WeeklyUse
from tstick.domain.events import Event
from tstick.domain.evidence import Evidence, Log, is_simulated
from tstick.domain.history import History
from tstick.domain.signals import Sample, recorded_runs, samples_of
from tstick.errors import TStickError
from tstick.files.cells import FORMULA_STARTS
from tstick.history.identity import gather

_Row = Mapping[str, object]

_EVENT_FIELDS = dict.fromkeys(name for kind in get_args(Event) for name in kind._fields[1:])
# A `heard` record's own log, run and uptime are those of the log that it points to.
_HEARD = {name: f"heard_{name}" for name in ("log_id", "run", "uptime_s")}
_EVENT_NAMES = {"FaultStart": "fault_start", "FaultEnd": "fault_end"}

COLUMNS = {
    "events": (
        *["instrument", "chip_id", "log_id", "simulated", "seq", "run", "uptime_ms"],
        *["powered_s", "use_s", "event", *(_HEARD.get(name, name) for name in _EVENT_FIELDS)],
    ),
    "failures": (
        *["id", "instrument", "generation", "component", "symptom", "description", "status"],
        *["at_hours", "run", "earliest", "latest", "closed_by", "faulty_hours", "simulated"],
        "repeats_repair",
    ),
    "repairs": (
        *["id", "instrument", "component", "action", "date", "repair_hours", "cost"],
        *["at_hours", "placed_at_hours", "note", "simulated", "currency"],
    ),
    "lives": (
        *["instrument", "generation", "component", "hours", "failed", "count"],
        *["entry_hours", "last_ok_hours", "simulated"],
    ),
    "diary": ("id", "instrument", "date", "hours", "note", "simulated"),
    "guesses": ("id", "instrument", "hours_per_week", "since", "until", "simulated"),
    "signals": ("instrument", "chip_id", "log_id", "simulated", "run", *Sample._fields),
}
_ON_PAPER = {"diary": Played, "guesses": WeeklyUse}
_ADDED_SINCE_FIRST_RELEASE = ("repeats_repair", "currency")


def usual_tables(evidence: Evidence) -> list[str]:
    """Every table, but for a diary, guesses or signals that the store does not have."""
    held = {type(entry.content) for entry in evidence.entries}
    lacking = [name for name, kind in _ON_PAPER.items() if kind not in held]
    lacking += ["signals"] * (not any(log.signal_records for log in evidence.logs))
    return [name for name in COLUMNS if name not in lacking]


def export_tables(evidence: Evidence, folder: Path, tables: Sequence[str]) -> dict[Path, int]:
    """Write each table as NAME.csv in `folder`. Returns how many rows each file got."""
    paths = {name: folder / f"{name}.csv" for name in tables}
    for name, path in paths.items():
        _refuse_to_overwrite(path, COLUMNS[name])
    history = history_of(evidence)
    rows = {
        "events": _events(evidence),
        "failures": _failures(history),
        "repairs": _repairs(history, evidence),
        "lives": _lives(history),
        "signals": _signals(evidence),
        **{name: _on_paper(evidence, name) for name in _ON_PAPER},
    }
    folder.mkdir(parents=True, exist_ok=True)
    return {path: _write(path, COLUMNS[name], rows[name]) for name, path in paths.items()}


def _refuse_to_overwrite(path: Path, columns: Sequence[str]) -> None:
    if not path.exists():
        return
    header = ",".join(columns).encode()
    first = ",".join(name for name in columns if name not in _ADDED_SINCE_FIRST_RELEASE).encode()
    with path.open("rb") as file:
        if file.readline(len(header) + 2).strip() not in (header, first, b""):
            raise TStickError(f"{path} is not an earlier export. Move it, or give another --out.")


def _write(path: Path, columns: Sequence[str], rows: Iterable[_Row]) -> int:
    partial = path.with_suffix(".partial")
    count = 0
    try:
        with partial.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(columns)
            for row in rows:
                writer.writerow([_cell(row[name]) if name in row else "" for name in columns])
                count += 1
        partial.replace(path)
    except OSError as error:
        raise TStickError(
            f"{path}: {error.strerror}. Check the free space, and that no program has it open."
        ) from error
    finally:
        partial.unlink(missing_ok=True)
    return count


def _cell(value: object) -> object:
    match value:
        case int():
            return int(value)
        case str():
            text = value.replace("\r\n", "\n").replace("\r", "\n").strip()
            return f"'{text}" if text.startswith(FORMULA_STARTS) else text
        case datetime():
            return value.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        case date():
            return value.isoformat()
    return value


def _attributes(item: object, table: str) -> dict[str, object]:
    return {name: getattr(item, name) for name in COLUMNS[table] if hasattr(item, name)}


def _logs(evidence: Evidence) -> Iterator[tuple[Log, dict[str, object]]]:
    """Each log, and the cells that say whose it is."""
    for stick in gather(evidence):
        for log in stick.logs:
            chip_id, log_id = log.source.chip_id, log.source.log_id
            whose = {"instrument": stick.name, "chip_id": chip_id, "log_id": log_id}
            yield log, {**whose, "simulated": is_simulated(chip_id)}


def _signals(evidence: Evidence) -> Iterator[_Row]:
    for log, source in _logs(evidence):
        for run in recorded_runs(log.signal_records):
            for sample in samples_of(log.signal_records, run):
                yield source | {"run": run} | sample._asdict()


def _events(evidence: Evidence) -> Iterator[_Row]:
    for log, source in _logs(evidence):
        for event in log.events:
            kind = type(event).__name__
            row = {_HEARD.get(name, name): value for name, value in event._asdict().items()}
            if "channels" in row:
                row["channels"] = " ".join(map(str, row["channels"]))
            if "heard_log_id" in row:
                row["heard_log_id"] = row["heard_log_id"].hex()
            yield (
                row | source | event.at._asdict() | {"event": _EVENT_NAMES.get(kind, kind.lower())}
            )


def _failures(history: History) -> Iterator[_Row]:
    for stick in history.instruments:
        common = {"generation": stick.generation, "simulated": is_simulated(stick.key)}
        for failure in stick.failures:
            yield _attributes(failure, "failures") | _attributes(failure.when, "failures") | common


def _repairs(history: History, evidence: Evidence) -> Iterator[_Row]:
    # The history leaves out a cost in another currency.
    entered = {one.id: one.content for one in evidence.entries if isinstance(one.content, Repair)}
    for stick in history.instruments:
        for placed in stick.repairs:
            yield _attributes(entered.get(placed.id, placed.repair), "repairs") | {
                "id": placed.id,
                "instrument": stick.name,
                "date": placed.repair.when,
                "placed_at_hours": placed.at_hours,
                "simulated": is_simulated(stick.key),
            }


def _on_paper(evidence: Evidence, table: str) -> Iterator[_Row]:
    for stick in gather(evidence):
        for entry in stick.entries:
            if (
                isinstance(line := entry.content, Played | WeeklyUse)
                and type(line) is _ON_PAPER[table]
            ):
                yield _attributes(line, table) | {
                    "id": entry.id,
                    "instrument": stick.name,
                    "date": line.when,
                    "since": line.when,
                    "simulated": is_simulated(stick.key),
                }


def _lives(history: History) -> Iterator[_Row]:
    for life in history.lives:
        yield _attributes(life, "lives")
