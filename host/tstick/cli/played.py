"""`tstick played`."""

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
    from tstick.maintenance.new_entries import InTheDiary, record_playing
    from tstick.maintenance.wording import describe_entry, describe_use
    from tstick.store import Store

    line = Played(instrument, hours, when or datetime.now(UTC), note or "")
    with Store.open(store_path) as store:
        done = record_playing(store, line, add=add)
    if isinstance(done, InTheDiary):
        told = f"A diary has that day already, as {' and '.join(done.lines)}"
        if not done.agrees:
            raise click.ClickException(
                f"{told}, with other hours. Give --add if this is further playing, or use "
                "`tstick entries correct ID --hours H`."
            )
        click.echo(f"{told}, so it counts once. Give --add if this is further playing.")
        return
    click.echo(f"Entry {done.entry.id}: {done.stick.name}, {describe_entry(done.entry.content)}.")
    if done.covered_hours:
        click.echo(f"A log covers {done.covered_hours:.1f} of those hours, and they count once.")
    click.echo(f"{done.stick.name} now has {describe_use(done.stick)}.")
