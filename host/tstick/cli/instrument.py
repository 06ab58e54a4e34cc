"""`tstick instrument`."""

from datetime import date
from pathlib import Path

import click

from tstick.cli import entry_options
from tstick.cli.options import store_option


@click.command("instrument", epilog="Example: tstick instrument 501 --earlier-hours 300")
@click.argument("instrument")
@entry_options.name_option
@entry_options.generation_option
@entry_options.earlier_hours_option
@entry_options.retired_option
@entry_options.hours_per_week_option
@entry_options.since_option
@entry_options.until_option
@click.option("--add", is_flag=True, help="Enter a stick that has never been synced.")
@store_option
def command(
    instrument: str,
    name: str | None,
    generation: str | None,
    earlier_hours: float | None,
    retired: bool | None,
    hours_per_week: float | None,
    since: date | None,
    until: date | None,
    add: bool,
    store_path: Path,
) -> None:
    """Set a stick's name, generation, hours or retirement.

    INSTRUMENT is a name, a chip ID, or the number that a name ends in. With no option, this shows
    what is set. --hours-per-week and --since state a guess, which a diary or a log replaces.
    """
    from tstick.cache import read_history
    from tstick.domain.entries import InstrumentFacts, WeeklyUse
    from tstick.history.lookup import find_instrument
    from tstick.maintenance.entering import enter_event, enter_facts
    from tstick.maintenance.wording import describe_entry, describe_use
    from tstick.store import Store

    facts = InstrumentFacts(instrument, name, generation, earlier_hours, retired)
    if (hours_per_week is None) != (since is None) or (until and not since):
        raise click.UsageError("A guess needs both --hours-per-week and --since.")
    has_facts = add or facts != InstrumentFacts(instrument)
    if has_facts or since:
        entries = []
        with Store.open(store_path) as store, store.transaction():
            if has_facts:
                entry, stick = enter_facts(store, facts, add=add)
                entries.append(entry)
                instrument = stick.key
            if since and hours_per_week is not None:
                guess = WeeklyUse(instrument, hours_per_week, since, until)
                entry, _, stick = enter_event(store, guess)
                entries.append(entry)
        for entry in entries:
            click.echo(f"Entry {entry.id}: {describe_entry(entry.content)}.")
    else:
        stick = find_instrument(read_history(store_path), instrument)
    board = f" (board {stick.board}, chip {stick.key})" if stick.board else ""
    click.echo(
        f"{stick.name}: {stick.generation}{board}, {stick.earlier_hours:g} earlier and "
        f"{describe_use(stick)}, {'retired' if stick.retired else 'in service'}."
    )
