"""The options of the commands that make and correct entries."""

from datetime import date
from functools import partial

import click

from tstick.cli.options import NOT_NEGATIVE
from tstick.domain.currencies import currency_named
from tstick.files.dates import past_day
from tstick.files.keywords import read_action, read_component, read_generation


def _day(text: str) -> date:
    try:
        return past_day(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


date_option = click.option(
    "--date", "when", type=_day, metavar="DATE", help="When it happened, like 2026-03-14."
)
at_hours_option = click.option(
    "--at-hours", type=NOT_NEGATIVE, help="The stick's logged use hours then, if you know them."
)
hours_option = partial(click.option, "--hours", "repair_hours", type=NOT_NEGATIVE)
cost_option = click.option("--cost", type=NOT_NEGATIVE, help="What it cost.")
currency_option = click.option(
    "--currency", type=currency_named, metavar="CODE", help="The cost's currency, such as CAD."
)
hours_per_week_option = click.option(
    "--hours-per-week", type=NOT_NEGATIVE, help="A guess at its use, where no record tells."
)
since_option = click.option("--since", type=_day, metavar="DATE", help="The guess's first day.")
until_option = click.option("--until", type=_day, metavar="DATE", help="The guess's last day.")
note_option = click.option("--note", help="A remark to keep with the entry.")
name_option = click.option("--name", help="What to call the stick in this store.")
generation_option = click.option(
    "--generation", type=read_generation, metavar="NAME", help="4gw or 5gw."
)
earlier_hours_option = click.option(
    "--earlier-hours", type=NOT_NEGATIVE, help="Its use hours before logging began."
)
retired_option = click.option(
    "--retire/--in-service", "retired", default=None, help="Take it out of service, or back in."
)
action_option = click.option(
    "--action",
    type=read_action,
    metavar="NAME",
    help="repair keeps the part; replace fits a new one; preventive does so before it fails.",
)
component_argument = click.argument("component", type=read_component)
component_option = partial(click.option, "--component", type=read_component, metavar="NAME")
