"""`tstick review`."""

from pathlib import Path
from typing import Literal

import click

from tstick.cli.entry_options import component_option, note_option
from tstick.cli.options import json_option, store_option
from tstick.cli.output import print_json, print_table


@click.command("review", epilog="Example: tstick review reassign f3a2 --component connectors")
@click.argument(
    "verdict", type=click.Choice(["list", "confirm", "dismiss", "reassign"]), default="list"
)
@click.argument("ids", nargs=-1)
@component_option(help="The part that really failed.")
@note_option
@click.option("--all", "show_all", is_flag=True, help="List settled failures too.")
@json_option
@store_option
def command(
    verdict: Literal["list", "confirm", "dismiss", "reassign"],
    ids: tuple[str, ...],
    component: str | None,
    note: str | None,
    show_all: bool,
    as_json: bool,
    store_path: Path,
) -> None:
    """Confirm, dismiss or reassign failures and inventory notes.

    With no verdict, this lists what is open or suspected, with the IDs to use; their first four
    characters are enough. Confirming a note needs --component, and makes it a failure.
    """
    from tstick.maintenance.entering import enter_verdicts
    from tstick.maintenance.wording import describe_entry
    from tstick.store import Store

    if verdict == "list":
        if ids or component or note:
            raise click.UsageError("Give a verdict first: confirm, dismiss or reassign.")
        _list(store_path, show_all, as_json)
        return
    if not ids:
        raise click.UsageError(f"Say which to {verdict}. `tstick review` lists the IDs.")
    with Store.open(store_path) as store:
        entries = enter_verdicts(store, ids, verdict, component, note or "")
    if as_json:
        print_json({"entries": [entry.id for entry in entries]})
        return
    for entry in entries:
        click.echo(f"Entry {entry.id}: {describe_entry(entry.content)}.")


def _list(store_path: Path, show_all: bool, as_json: bool) -> None:
    from tstick.cache import read_history
    from tstick.history.advice import needs_attention
    from tstick.maintenance.fleet_status import repairs_not_held
    from tstick.maintenance.json_output import failure_document, note_document, repair_document
    from tstick.maintenance.wording import (
        describe_entry,
        describe_not_held,
        describe_period,
        failure_state,
    )

    history = read_history(store_path)
    failures = [one for one in history.failures if show_all or needs_attention(one)]
    notes = [
        (key, one.name, note) for one in history.instruments for key, note in one.notes.items()
    ]
    not_held = [
        (one.name, placed)
        for one in history.instruments
        for placed in repairs_not_held(one, every=show_all)
    ]
    if as_json:
        print_json(
            {
                "failures": [failure_document(failure) for failure in failures],
                "notes": [note_document(*note) for note in notes],
                "repairs_not_held": [repair_document(*one) for one in not_held],
            }
        )
        return
    if failures:
        rows = [
            (
                one.id,
                one.instrument,
                one.component,
                failure_state(one),
                describe_period(one.when),
                one.description + ", soon after a repair" * bool(one.repeats_repair),
            )
            for one in failures
        ]
        print_table(("ID", "Instrument", "Component", "State", "When", "What"), rows, "Failures")
    if failures and notes:
        click.echo()
    if notes:
        cells = [(key, name, describe_entry(note)) for key, name, note in notes]
        print_table(("ID", "Instrument", "Note"), cells, "Notes")
    if failures or notes:
        click.echo("\nSettle one with `tstick review confirm|dismiss|reassign ID`.")
    else:
        click.echo("Nothing to review.")
    for name, placed in not_held:
        click.echo(f"{name}, {describe_not_held(placed)}.")
