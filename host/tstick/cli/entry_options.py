"""The options of the commands that make and correct entries."""

from collections.abc import Callable
from datetime import date
from typing import Any

import click

from tstick.cli.options import NOT_NEGATIVE
from tstick.errors import TStickError


class _Parsed(click.ParamType):
    """A value that is spelt as freely on the command line as in a table."""

    def __init__(self, name: str, parse: Callable[[str], object]) -> None:
        self.name = name
        self._parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except TStickError as error:
            self.fail(str(error), param, ctx)


def _keyword(name: str) -> _Parsed:
    def parse(text: str) -> object:
        from tstick.files import keywords

        return getattr(keywords, f"read_{name}")(text)

    return _Parsed(name, parse)


def _date(text: str) -> date:
    from tstick.files.dates import is_future, parse_date

    try:
        when = parse_date(text)
    except ValueError:
        raise TStickError(f"{text!r} is not a clear date. Write it like 2026-03-14.") from None
    if is_future(when):
        raise TStickError(f"{text} is in the future. Enter what has happened.")
    return when


COMPONENT = _keyword("component")
GENERATION = _keyword("generation")
ACTION = _keyword("action")
DATE = _Parsed("date", _date)

date_option = click.option("--date", "when", type=DATE, help="When it happened, like 2026-03-14.")
at_hours_option = click.option(
    "--at-hours", type=NOT_NEGATIVE, help="The stick's logged use hours then, if you know them."
)
hours_option = click.option(
    "--hours", "repair_hours", type=NOT_NEGATIVE, help="How long the work took."
)
cost_option = click.option(
    "--cost", type=NOT_NEGATIVE, help="What it cost, in the component table's currency."
)
note_option = click.option("--note", help="A remark to keep with the entry.")
name_option = click.option("--name", help="What to call the stick in this store.")
generation_option = click.option("--generation", type=GENERATION, help="4gw or 5gw.")
earlier_hours_option = click.option(
    "--earlier-hours", type=NOT_NEGATIVE, help="Its use hours before logging began."
)
retired_option = click.option(
    "--retire/--in-service", "retired", default=None, help="Take it out of service, or back in."
)
