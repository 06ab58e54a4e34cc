"""`tstick played`."""

import math
from datetime import UTC, date, datetime
from pathlib import Path

import click

from tstick.cli.entry_options import date_option, note_option
from tstick.cli.options import POSITIVE, store_option


@click.command("played", epilog="Example: tstick played 501 --hours 2.5 --date 2026-03-14")
@click.argument("instrument")
@click.option("--hours", type=POSITIVE, required=True, help="How long it was played.")
@date_option
@note_option
@click.option("--add", is_flag=True, help="Count it beside an imported diary's line for that day.")
@store_option
def command(
    instrument: str, hours: float, when: date | None, note: str | None, add: bool, store_path: Path
) -> None:
    """Enter playing that no log saw.

    With no --date, it ended just now. More than 24 hours are a total up to that day. A log replaces
    the hours that it covers, whenever it is synced.
    """
    from tstick.domain.entries import Played
    from tstick.maintenance.entering import enter_event, imported_lines
    from tstick.maintenance.wording import describe_entry, describe_use
    from tstick.store import Store

    line = Played(instrument, hours, when or datetime.now(UTC), note or "")
    with Store.open(store_path) as store, store.transaction():
        if known := {} if add else imported_lines(store, line):
            told = f"A diary has that day already, as {' and '.join(known)}"
            if not any(math.isclose(one.hours, hours) for one in known.values()):
                raise click.ClickException(
                    f"{told}, with other hours. Give --add if this is further playing, or use "
                    "`tstick entries correct ID --hours H`."
                )
            click.echo(f"{told}, so it counts once. Give --add if this is further playing.")
            return
        entry, before, after = enter_event(store, line)
    click.echo(f"Entry {entry.id}: {after.name}, {describe_entry(entry.content)}.")
    if (covered := hours - (after.diary_hours - before.diary_hours)) >= 0.05:
        click.echo(f"A log covers {covered:.1f} of those hours, and they count once.")
    click.echo(f"{after.name} now has {describe_use(after)}.")
