"""A table looks the same whether or not rich lays it out."""

import io
from contextlib import redirect_stdout

from hypothesis import example, given
from hypothesis import strategies as st
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tstick.cli.output import print_table

CELL = st.text("ab [é–%", max_size=70) | st.text("a琴\n\u0301", max_size=3)


@given(st.lists(st.tuples(CELL, CELL, CELL), min_size=1, max_size=4))
@example([("Stick", "Hours", ""), ("Zoé", "1.0", "")])
@example([("Stick", "Hours", "Note"), ("Zoé ", " 1.0", "a" * 144)])
@example([("Stick", "Hours", "Note"), ("Zoé ", " 1.0", "a" * 145)])
def test_a_table_is_laid_out_as_rich_would(rows):
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in rows[0]:
        table.add_column(Text(name), overflow="fold")
    for row in rows[1:]:
        table.add_row(*map(Text, row))
    expected = io.StringIO()
    Console(file=expected, width=160).print(table)

    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")) as printed:
        print_table(rows[0], rows[1:])
    printed.seek(0)
    assert printed.read() == expected.getvalue()
