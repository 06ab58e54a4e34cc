"""Reading a form, and answering it."""

import math
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime
from functools import wraps
from typing import Any

from flask import redirect, request
from werkzeug.wrappers import Response

from tstick.domain.numbers import LARGEST_AMOUNT
from tstick.errors import TStickError
from tstick.files.dates import past_day
from tstick.web.receipts import Receipt
from tstick.web.workbench import workbench
from tstick_firmware.shared.settings import SECRETS


def text(name: str) -> str:
    return request.values.get(name, "").strip()


def amount(name: str, what: str) -> float | None:
    """A number that is not negative, or None if the field is empty."""
    if not (typed := text(name)):
        return None
    try:
        value = float(typed)
    except ValueError:
        value = math.nan
    if not 0 <= value <= LARGEST_AMOUNT:
        raise TStickError(f"{what} must be a number such as 1.5, and not {typed!r}.")
    return value


def positive(name: str, what: str) -> float:
    if not (value := amount(name, what)):
        raise TStickError(f"{what} must be more than 0.")
    return value


def choice(name: str, allowed: Iterable[str], what: str) -> Any:
    """One of `allowed`, or None if the field is empty."""
    if (typed := text(name)) and typed not in allowed:
        raise TStickError(f"{typed!r} is not {what}. Choose one from the list.")
    return typed or None


def when(name: str = "date") -> date:
    """The day given, or this moment."""
    try:
        return past_day(text(name)) if text(name) else datetime.now(UTC)
    except ValueError as error:
        raise TStickError(str(error)) from None


def answered_at(
    page: Callable[[], str],
) -> Callable[[Callable[[], Receipt | None]], Callable[[], Response]]:
    """Make a route of a form's handler: `page` then shows its receipt, or why it was refused."""

    def decorate(handler: Callable[[], Receipt | None]) -> Callable[[], Response]:
        @wraps(handler)
        def route() -> Response:
            try:
                receipt = handler()
            except TStickError as error:
                receipt = refusal(str(error))
            return showing(receipt, page())

        return route

    return decorate


def refusal(reason: str) -> Receipt:
    typed = {name: value for name, value in request.values.items() if name not in SECRETS}
    return Receipt([reason], refused=True, typed=typed)


def showing(receipt: Receipt | None, address: str) -> Response:
    """Send the browser on, so that reloading the page repeats nothing."""
    if receipt:  # It stands at the top of the page.
        address = address.partition("#")[0]
        address += f"{'&' if '?' in address else '?'}said={workbench().receipts.keep(receipt)}"
    return redirect(address, 303)
