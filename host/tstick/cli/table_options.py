"""The options of every command that reads a table."""

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import click

from tstick.cli.options import POSITIVE
from tstick.files.table_options import LifeOptions, TableOptions

_Command = Callable[..., None]

_OPTIONS = (
    click.option("--sheet", metavar="NAME", help="The sheet to read, if a workbook has several."),
    click.option("--encoding", metavar="NAME", help="A table's code page, such as cp1251."),
    click.option(
        "--decimal",
        type=click.Choice(["point", "comma"], case_sensitive=False),
        help="A table's decimal mark, if 1,234 leaves it open.",
    ),
    click.option(
        "--date-order",
        type=click.Choice(["dmy", "mdy", "ymd"], case_sensitive=False),
        help="A table's order of day and month, if 03/04/2026 leaves it open.",
    ),
)


def _column(name: str, says: str, metavar: str = "COLUMN") -> Callable[[_Command], _Command]:
    return click.option(name, metavar=metavar, help=f"Life table: {says}")


_LIFE_OPTIONS = (
    _column("--time", "the ages at failure, or when last seen working."),
    _column("--event", "where 1, or these codes, mean failed.", "COLUMN[=CODES]"),
    _column("--censored", "where 1, or these codes, mean survived.", "COLUMN[=CODES]"),
    _column("--count", "how many parts each row stands for."),
    _column("--entry", "the ages at which watching began."),
    _column("--last-ok", "the ages at which failed parts last worked."),
    _column("--id", "the unit that each row tells of."),
    _column("--failures", "the ages of failures, or their counts beside a column of ages."),
    _column("--survivors", "the ages of survivors, or their counts beside a column of ages."),
    _column("--inspected", "how many parts had their one inspection at each age."),
    click.option(
        "--total",
        type=click.IntRange(1, 10**9),
        metavar="N",
        help="Life table: N parts were inspected at every age, and it counts their failures.",
    ),
    click.option("--ignore", metavar="COLUMN", multiple=True, help="Life table: pass this over."),
    click.option("--all-failed", is_flag=True, help="Life table: every row is a failure."),
    click.option("--once", is_flag=True, help="Life table: count a unit's repeated row once."),
    click.option(
        "--recurrent", is_flag=True, help="Life table: rows are a unit's successive repairs."
    ),
    _column("--unit", "the unit of its ages, such as days.", "NAME"),
)

hours_per_unit_option = click.option(
    "--hours-per-unit",
    type=POSITIVE,
    metavar="HOURS",
    help="Life table: the use hours in one of its units, such as a cycle.",
)


def with_table_options(command: _Command) -> _Command:
    """Add the options, and pass them to `command` as the one argument `table_options`."""
    return _gathering(command, _OPTIONS, ())


def with_life_table_options(command: _Command) -> _Command:
    """The same, with the options that say which of a life table's columns is what."""
    return _gathering(command, (*_LIFE_OPTIONS, *_OPTIONS), LifeOptions.__dataclass_fields__)


def _gathering(
    command: _Command, options: Sequence[Callable[[_Command], _Command]], of_lives: Iterable[str]
) -> _Command:
    @functools.wraps(command)
    def gathered(*arguments: Any, **named: Any) -> None:
        lives = LifeOptions(**{name: named.pop(name) for name in of_lives if name in named})
        table = {
            name: named.pop(name) for name in TableOptions.__dataclass_fields__ if name != "lives"
        }
        command(*arguments, table_options=TableOptions(**table, lives=lives), **named)

    decorated: _Command = gathered
    for option in reversed(options):
        decorated = option(decorated)
    return decorated
