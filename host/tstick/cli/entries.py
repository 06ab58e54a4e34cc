"""`tstick entries`."""

from pathlib import Path
from typing import Any

import click

from tstick.cli import entry_options
from tstick.cli.options import FILE, json_option, store_option
from tstick.cli.output import print_json, print_table


@click.command("entries", epilog="Example: tstick entries correct last --cost 12")
@click.argument("verb", type=click.Choice(["list", "correct", "undo", "restore"]), default="list")
@click.argument("ids", nargs=-1)
@click.option("--all", "show_all", is_flag=True, help="List earlier states and undone entries too.")
@click.option("--from", "source", type=FILE, help="Undo or restore all that this file brought.")
@click.option("--instrument", help="The stick that the entry should have named.")
@entry_options.component_option(help="The part it should have named.")
@entry_options.action_option
@entry_options.hours_option(help="How long the work or the playing took.")
@entry_options.cost_option
@entry_options.currency_option
@entry_options.date_option
@entry_options.at_hours_option
@entry_options.note_option
@entry_options.name_option
@entry_options.generation_option
@entry_options.earlier_hours_option
@entry_options.retired_option
@entry_options.hours_per_week_option
@entry_options.since_option
@entry_options.until_option
@json_option
@store_option
def command(
    verb: str,
    ids: tuple[str, ...],
    show_all: bool,
    source: Path | None,
    as_json: bool,
    store_path: Path,
    **fields: Any,
) -> None:
    """List, correct, undo or restore what people have entered.

    An ID is its first four characters or more, or `last`. `correct` takes one ID and the options
    that should change. Nothing is ever erased: --all shows every earlier state.
    """
    from tstick.maintenance import entering
    from tstick.store import Store

    fields["when"] = fields.pop("since") or fields["when"]
    changes = {name: value for name, value in fields.items() if value is not None}
    if changes and verb != "correct":
        raise click.UsageError("Those options change an entry: use `tstick entries correct ID`.")
    if source and verb not in ("undo", "restore"):
        raise click.UsageError("--from goes with undo or restore.")
    if verb == "list":
        _list(store_path, ids, show_all, as_json)
        return
    if not (ids or source) or (verb == "correct" and len(ids) > 1):
        raise click.UsageError(f"Say which entry to {verb}. `tstick entries` lists the IDs.")
    with Store.open(store_path) as store, store.transaction():
        if source:
            ids += tuple(entering.imported_from(store, source.name, undone=verb == "restore"))
        if verb == "correct":
            changed = [entering.correct(store, ids[0], changes)]
        else:
            changed = entering.set_undone(store, ids, undone=verb == "undo")
    if not as_json:
        click.echo({"correct": "Corrected:", "undo": "Undone:", "restore": "Restored:"}[verb])
    _list(store_path, tuple(entry.id for entry in changed), False, as_json)


def _list(store_path: Path, ids: tuple[str, ...], show_all: bool, as_json: bool) -> None:
    from tstick.domain.days import local_day
    from tstick.maintenance.ids import entry_id_of
    from tstick.maintenance.json_output import revision_document
    from tstick.maintenance.roster import Roster
    from tstick.maintenance.wording import describe_entry
    from tstick.store import open_to_read
    from tstick.store.revisions import KINDS

    with open_to_read(store_path) as store, store.transaction(write=False):
        revisions, roster = store.revisions(), Roster(store.evidence())
    chosen = [revisions[entry_id_of(typed, revisions)] for typed in ids] or [
        states for states in revisions.values() if show_all or not states[-1].undone
    ]
    shown = [state for states in chosen for state in (states if show_all else states[-1:])]
    if as_json:
        print_json({"entries": [revision_document(state) for state in shown]})
        return
    rows = []
    for state in shown:
        label = getattr(state.content, "instrument", "")
        superseded = state is not revisions[state.entry_id][-1]
        mark = "(undone) " if state.undone else "(earlier) " if superseded else ""
        made, kind = str(local_day(state.made_at)), KINDS[type(state.content)]
        rows.append(
            (state.entry_id, made, kind, roster.name(label), mark + describe_entry(state.content))
        )
    if rows:
        print_table(("ID", "Entered", "Kind", "Instrument", "Entry"), rows)
    else:
        click.echo("No entries. `tstick played`, `failure`, `repair` and `import` make them.")
