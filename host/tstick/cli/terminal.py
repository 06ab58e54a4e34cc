"""Keeping names and notes from acting on the terminal, whichever command prints them."""

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import TYPE_CHECKING, Any, TextIO, cast

if TYPE_CHECKING:
    from rich.console import Console

# Every control character but tab and line feed, and those that turn the direction of text.
_ACTIVE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def as_text(text: str) -> str:
    """`text` with each character that a terminal would obey spelt out, as Python writes it."""
    return _ACTIVE.sub(lambda match: ascii(match[0])[1:-1], text.replace("\r\n", "\n"))


class _TextOnly(io.TextIOBase):
    """A stream with no `buffer`, so that click cannot write past it."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError("This stream takes text.")
        # A progress figure ends in a carriage return, to be written over.
        body = text.removesuffix("\r")
        self.stream.write(as_text(body) + text[len(body) :])
        return len(text)

    def flush(self) -> None:
        self.stream.flush()

    def close(self) -> None:
        """The stream is not ours to close, or to flush once it may be gone."""

    def isatty(self) -> bool:
        return self.stream.isatty()

    def fileno(self) -> int:
        return self.stream.fileno()

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return self.stream.encoding


@contextmanager
def text_only() -> Iterator[None]:
    """Let only text reach standard output and error. Colour and motion need `console`."""
    output, errors = (cast("TextIO", _TextOnly(one)) for one in (sys.stdout, sys.stderr))
    with redirect_stdout(output), redirect_stderr(errors):
        yield


def console(*, stderr: bool = False) -> "Console":
    """A rich console whose own styles and cursor moves pass, while what it shows stays text."""
    from rich.console import Console
    from rich.segment import Segment

    class TextConsole(Console):
        def render(self, *arguments: Any, **named: Any) -> Iterator[Segment]:
            for segment in super().render(*arguments, **named):
                yield segment if segment.control else segment._replace(text=as_text(segment.text))

    return TextConsole(file=_unfiltered(sys.stderr if stderr else sys.stdout))


def print_bold(text: str) -> None:
    """Print a line, in bold if a terminal shows it."""
    stream = _unfiltered(sys.stdout)
    bold = stream.isatty() and os.name == "posix" and os.environ.get("TERM") != "dumb"
    print(f"\x1b[1m{as_text(text)}\x1b[0m" if bold else as_text(text), file=stream, flush=True)


def _unfiltered(stream: TextIO) -> TextIO:
    return stream.stream if isinstance(stream, _TextOnly) else stream
