"""`tstick repair`."""

from datetime import UTC, date, datetime
from pathlib import Path

import click

from tstick.cli import entry_options
from tstick.cli.options import store_option
from tstick.domain.entries import Action, Repair


@click.command(
    "repair", epilog="Example: tstick repair 501 imu --action replace --hours 1 --cost 20"
)
@click.argument("instrument")
@entry_options.component_argument
@entry_options.action_option
@entry_options.hours_option(help="How long the work took.")
@entry_options.cost_option
@entry_options.currency_option
@entry_options.date_option
@entry_options.at_hours_option
@entry_options.note_option
@store_option
def command(
    instrument: str,
    component: str,
    action: Action | None,
    repair_hours: float | None,
    cost: float | None,
    currency: str | None,
    when: date | None,
    at_hours: float | None,
    note: str | None,
    store_path: Path,
) -> None:
    """Enter a repair or a replacement, with its time and cost.

    It closes the component's open failure, and its hours and cost feed PMR and DMC. With no
    --action it is a repair, and with no --date it was done just now.
    """
    from tstick.history.advice import headline
    from tstick.maintenance.new_entries import record_repair
    from tstick.maintenance.wording import describe_entry
    from tstick.store import Store

    if currency and cost is None:
        raise click.UsageError("--currency goes with --cost.")
    when = when or datetime.now(UTC)
    repair = Repair(
        instrument,
        component,
        action or "repair",
        when,
        repair_hours,
        cost,
        at_hours,
        note or "",
        currency or "",
    )
    with Store.open(store_path) as store:
        done = record_repair(store, repair)
    entry = done.entry
    click.echo(f"Entry {entry.id}: {done.stick.name}, {describe_entry(entry.content)}.")
    for state, failures in (("Closed", done.closed), ("Still open", done.still_open)):
        for failure in failures:
            click.echo(f"{state}: {failure.id}, {headline(failure)}.")
    if done.unexplained:
        click.echo(
            f"No {component} failure is on record. If the part had failed, count that with "
            f"`tstick review confirm {entry.id}`."
        )
    if done.cost_unused:
        click.echo(f"The other costs are not in {currency}, so this one enters no figure.")
    if done.twin:
        click.echo(
            f"Entry {done.twin} is of the same part and day. If this repeats it, run "
            f"`tstick entries undo {entry.id}`."
        )
