"""The currency of a table's costs."""

from tstick.domain.currencies import ANY_DOLLAR, can_add, currency_named
from tstick.files.cells import Table, cell_text
from tstick.files.numerals import CURRENCY


def currencies_in(table: Table, column: str) -> list[str]:
    """Each row's currency: that of its `currency` cell, or the one that the costs are marked in.

    Signs in the cells or the heading speak for the whole column, so they must agree.
    """
    heading = table.headings[table.columns[column]] if column in table.columns else ""
    marked = _sign_in(heading)
    stated = []
    for row in table:
        own = row.choice("currency", currency_named) or ""
        sign = _sign_in(cell_text(row.cell(column)))
        if own and not can_add(own, sign):
            raise row.error(column, f"is not in the row's currency, {own}. Correct one of them.")
        if not own and not can_add(marked, sign):
            raise row.error(
                column,
                "is in another currency than the rows above. Convert it, or add a currency column.",
            )
        if not own and marked in ("", ANY_DOLLAR):
            marked = sign or marked
        stated.append(own)
    return [own or marked for own in stated]


def _sign_in(text: str) -> str:
    signs = [currency_named(sign) for sign in CURRENCY.findall(text)]
    return next((sign for sign in signs if sign != ANY_DOLLAR), signs[0] if signs else "")
