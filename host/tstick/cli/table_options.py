"""The options of every command that reads a table."""

import functools
from collections.abc import Callable
from typing import Any

import click

from tstick.files.table_options import TableOptions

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


def with_table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options, and pass them to `command` as the one argument `table_options`."""

    @functools.wraps(command)
    def gathered(*arguments: Any, **named: Any) -> None:
        chosen = {name: named.pop(name) for name in TableOptions.__dataclass_fields__}
        command(*arguments, table_options=TableOptions(**chosen), **named)

    return functools.reduce(lambda inner, option: option(inner), reversed(_OPTIONS), gathered)
