"""`tstick instrument`."""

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
@click.option("--add", is_flag=True, help="Enter a stick that has never been synced.")
@store_option
def command(
    instrument: str,
    name: str | None,
    generation: str | None,
    earlier_hours: float | None,
    retired: bool | None,
    add: bool,
    store_path: Path,
) -> None:
    """Set a stick's name, generation, earlier hours or retirement.

    INSTRUMENT is a name, a chip ID, or the number that a name ends in. With no option, this shows
    what is set.
    """
    from tstick.domain.entries import InstrumentFacts
    from tstick.history.derive import derive_history
    from tstick.history.lookup import find_instrument
    from tstick.maintenance.entering import enter_facts
    from tstick.maintenance.wording import describe_entry
    from tstick.store import Store, read_evidence

    facts = InstrumentFacts(instrument, name, generation, earlier_hours, retired)
    if add or facts != InstrumentFacts(instrument):
        with Store.open(store_path) as store:
            entry, stick = enter_facts(store, facts, add=add)
        click.echo(f"Entry {entry.id}: {describe_entry(entry.content)}.")
    else:
        stick = find_instrument(derive_history(read_evidence(store_path)), instrument)
    board = f" (board {stick.board}, chip {stick.key})" if stick.board else ""
    click.echo(
        f"{stick.name}: {stick.generation}{board}, {stick.earlier_hours:g} earlier and "
        f"{stick.use_hours:.1f} logged use hours, {'retired' if stick.retired else 'in service'}."
    )
