"""`tstick status`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tstick.cli.options import json_option, store_option
from tstick.cli.output import print_json, print_table

if TYPE_CHECKING:
    from tstick.maintenance.fleet_status import Status

_HEADER = ("Instrument", "State", "Use hours", "Failures", "Glitches", "Battery", "Last seen")


@click.command("status", epilog="Example: tstick status")
@json_option
@store_option
def command(as_json: bool, store_path: Path) -> None:
    """Show the fleet at a glance, and what needs doing.

    Each stick is shown as of its last sync. Glitches are those of its last 10 logged hours.
    """
    from tstick.cache import read_history
    from tstick.domain.numbers import counted
    from tstick.maintenance.fleet_status import status_of
    from tstick.maintenance.json_output import status_document

    history = read_history(store_path)
    sticks = [status_of(stick) for stick in history.instruments]
    imported_lives = sum(life.count for life in history.imported_lives)
    if as_json:
        print_json(
            {
                "store": str(store_path),
                "simulated": history.simulated,
                "instruments": [status_document(stick) for stick in sticks],
                "imported_lives": imported_lives,
                "gaps": history.gaps,
            }
        )
        return
    if history.simulated:
        click.echo("This store holds simulated data, from virtual sticks.\n")
    if sticks:
        print_table(_HEADER, map(_row, sticks))
        hours = sum(stick.use_hours for stick in sticks)
        failures = counted(sum(stick.failures for stick in sticks), "failure")
        click.echo(f"\n{counted(len(sticks), 'instrument')}, {hours:,.1f} use hours, {failures}.")
    else:
        click.echo(
            f"No instruments in {store_path} yet. Plug one in and run `tstick sync`, or `tstick "
            "import` an inventory."
        )
    if imported_lives:
        click.echo(f"Lives from imported tables: {imported_lives:,}.")
    for gap in history.gaps:
        click.echo(gap)
    _print_warnings(sticks)
    _print_to_do(sticks)


def _row(stick: "Status") -> tuple[str, ...]:
    return (
        stick.name,
        stick.state,
        f"{stick.use_hours:,.1f}",
        str(stick.failures),
        f"{stick.recent_glitches}{', rising' * bool(stick.rising_glitches)}",
        "" if stick.battery_percent is None else f"{stick.battery_percent} %",
        str(stick.last_seen.astimezone().date()) if stick.last_seen else "never",
    )


def _print_warnings(sticks: Sequence["Status"]) -> None:
    from tstick.maintenance.wording import describe_not_held

    lines: list[str] = []
    for stick in sticks:
        lines += (
            f"  {stick.name}, {one.component}: glitches are rising, with {one.recent} in the last "
            f"{one.recent_hours:.1f} use hours and {one.earlier} in the {one.earlier_hours:.1f} "
            "before."
            for one in stick.rising_glitches
        )
        lines += (f"  {stick.name}, {describe_not_held(one)}." for one in stick.repairs_not_held)
    if lines:
        click.echo("\n".join(["\nTo watch:", *lines]))


def _print_to_do(sticks: Sequence["Status"]) -> None:
    from tstick.history.advice import headline, next_step

    lines = [
        f"  {stick.name}, {headline(failure)}.\n    {next_step(failure)}"
        for stick in sticks
        for failure in stick.to_do
    ]
    if any(stick.notes_to_review for stick in sticks):
        lines.append("  Go through the inventory's notes with `tstick review`.")
    if lines:
        click.echo("\n".join(["\nTo do:", *lines]))
