"""Options that several commands take, so that each is spelt and checked one way."""

import math
from pathlib import Path
from typing import Any

import click

from tstick.domain.numbers import LARGEST_AMOUNT

STORE_HELP = "The SQLite store. Default: $TSTICK_STORE, or one in your data folder."
FILE = click.Path(dir_okay=False, path_type=Path)


class Number(click.FloatRange):
    """A range that also refuses `nan`, `inf` and what would overflow."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        if number > LARGEST_AMOUNT:
            self.fail(f"{value} is too large.", param, ctx)
        return number


class _Page(click.Path):
    """An HTML file to write. It replaces an older page, and never a store or a table."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(str(super().convert(value, param, ctx)))
        if path.suffix.lower() not in (".html", ".htm") and path.is_file() and path.stat().st_size:
            self.fail(
                f"{path} exists and is not a page. Give a name that ends in .html.", param, ctx
            )
        return path


PAGE = _Page(dir_okay=False)
POSITIVE = Number(min=0, min_open=True)
NOT_NEGATIVE = Number(min=0)


def _store_path(ctx: click.Context, _param: click.Parameter, value: str | None) -> Path:
    from tstick.store.location import default_store_path

    named = value or ctx.find_root().params.get("store")
    return Path(named).expanduser() if named else default_store_path()


store_option = click.option(
    "--store", "store_path", metavar="FILE", callback=_store_path, help=STORE_HELP
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
port_option = click.option("--port", help="The stick's serial port. Default: look for it.")
components_option = click.option(
    "--components", "components_path", type=FILE, help="A component table in place of ours."
)
performance_hours_option = click.option(
    "--performance-hours", type=POSITIVE, help="A performance's length. Default: from the logs."
)
