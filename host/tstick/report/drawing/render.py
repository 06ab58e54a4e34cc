"""Render a template into one HTML file that needs no network."""

import re
from functools import cache
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from tstick.domain import numbers
from tstick.report.drawing.amounts import chance, money, with_currency
from tstick_firmware import __version__


def render(template: str, **values: object) -> str:
    """Fill a template that extends `base.html`. Every value is escaped unless it is Markup."""
    return _environment().get_template(template).render(values)


def write_page(path: Path, html: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(html, encoding="utf-8", newline="\n")


def _prose(text: str) -> Markup:
    """Set a sentence's `commands` as code. The text is escaped first."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(_unbroken(text)))))


def _unbroken(value: object) -> object:
    """Keep a number and its percent sign on one line."""
    return value.replace(" %", "\N{NO-BREAK SPACE}%") if type(value) is str else value


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("tstick", "report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_unbroken,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        number=numbers.number, percent=numbers.percent, prose=_prose, counted=numbers.counted
    )
    environment.globals.update(
        number=numbers.number,
        percent=numbers.percent,
        interval=numbers.interval,
        chance=chance,
        money=money,
        with_currency=with_currency,
        version=__version__,
    )
    return environment
