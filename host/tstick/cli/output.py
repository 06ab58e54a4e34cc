"""How commands print: JSON for programs, tables for people."""

import json
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence

import click

from tstick.cli import terminal

_NARROW = re.compile("[ -~\xa0-\xac\xae-\u02ff\u2010-\u2027]*")
"""Latin letters and punctuation, which take one column each."""
_GAP = "   "
_PIPE_COLUMNS = 160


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
    cells = [[terminal.as_text(cell) for cell in row] for row in rows]
    if title:
        terminal.print_bold(title)
    # Loading rich and laying a table out with it would take a fifth of `tstick status`.
    if lines := _unfolded([header, *cells]):
        terminal.print_bold(lines[0])
        click.echo("\n".join(["─" * len(lines[0]), *lines[1:]]))
    else:
        _print_folded(header, cells)


def _unfolded(rows: Sequence[Sequence[str]]) -> list[str] | None:
    """A line for each row, if each fits on one and no character needs measuring."""
    regular = len(set(map(len, rows))) == 1 and _NARROW.fullmatch("".join(map("".join, rows)))
    if not regular or not (sys.stdout.encoding or "").lower().startswith("utf"):
        return None
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [_GAP.join(map(str.ljust, row, widths)) for row in rows]
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPE_COLUMNS
    return lines if all(widths) and len(lines[0]) <= room else None


def _print_folded(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in header:
        table.add_column(Text(name), overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    console = terminal.console()
    if not console.is_terminal:
        console.width = max(console.width, _PIPE_COLUMNS)
    console.print(table)
