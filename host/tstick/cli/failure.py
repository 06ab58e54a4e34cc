"""`tstick failure`."""

from datetime import UTC, date, datetime
from pathlib import Path

import click

from tstick.cli.entry_options import at_hours_option, component_argument, date_option, note_option
from tstick.cli.options import store_option


@click.command("failure", epilog='Example: tstick failure 501 battery --note "will not turn on"')
@click.argument("instrument")
@component_argument
@date_option
@at_hours_option
@note_option
@store_option
def command(
    instrument: str,
    component: str,
    when: date | None,
    at_hours: float | None,
    note: str | None,
    store_path: Path,
) -> None:
    """Enter a failure that the stick could not see.

    COMPONENT is esp32, fsr, imu, button, capsense, resistor, touchsensor, battery or connectors.
    If unsure, give the likeliest; `tstick review reassign` can change it. With no --date, it
    happened just now.
    """
    from tstick.domain.entries import ReportedFailure
    from tstick.maintenance.new_entries import record_failure
    from tstick.maintenance.wording import describe_entry
    from tstick.store import Store

    failure = ReportedFailure(
        instrument, component, when or datetime.now(UTC), at_hours, note or ""
    )
    with Store.open(store_path) as store:
        done = record_failure(store, failure)
    click.echo(f"Entry {done.entry.id}: {done.stick.name}, {describe_entry(done.entry.content)}.")
    if done.taken_as == "answered":
        click.echo(f"It is taken as the failure that the {component} repair on record answered.")
    elif done.taken_as == "known":
        click.echo(f"That is the {component} failure already on record, so it counts once.")
    elif done.taken_as == "unlogged":
        click.echo(
            "It is placed before any hour on record, so it enters no rate. Enter the playing "
            "before it with `tstick played`, or correct the entry with --at-hours."
        )
