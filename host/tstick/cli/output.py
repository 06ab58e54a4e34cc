"""How commands print: JSON for programs, tables for people."""

import json
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence

import click

from tstick.cli import terminal


def print_json(document: object) -> None:
    """Print strict JSON: an infinite or unknown number must already be None."""
    click.echo(json.dumps(document, indent=2, allow_nan=False))


def print_text(*paragraphs: str) -> None:
    """Print each paragraph, wrapped between words on a terminal. One that starts "- " hangs."""
    width = min(100, shutil.get_terminal_size().columns)
    for text in map(terminal.as_text, paragraphs):
        indent = "  " * text.startswith("- ")
        wrapped = textwrap.fill(
            text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        )
        click.echo(wrapped if sys.stdout.isatty() else text)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], title: str = "") -> None:
    """Print a table. Cells are plain text, so a name in brackets is never read as markup."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in header:
        table.add_column(Text(name), overflow="fold")
    for row in rows:
        table.add_row(*(Text(terminal.as_text(cell)) for cell in row))
    console = terminal.console()
    if not console.is_terminal:
        console.width = max(console.width, 160)
    if title:
        console.print(Text(title, style="bold"))
    console.print(table)
