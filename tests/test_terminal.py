"""Names and notes stay text, whatever they hold."""

import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stdout

import pytest
from rich.text import Text

from tstick.cli.terminal import console, text_only

NOTE = "a\x1b]0;title\x07\x9b2J\u202e\rb"
SPELT = r"a\x1b]0;title\x07\x9b2J\u202e\rb"


@pytest.mark.parametrize("command", ["status", "review", "entries", "report"])
def test_a_notes_escape_sequences_are_spelt_out(tstick, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    tstick("instrument", "901", "--add")
    assert SPELT in tstick("failure", "901", "fsr", "--note", NOTE).output

    output = tstick(command).output

    assert SPELT in output
    assert output.replace("\n", "").isprintable()


def test_an_error_message_is_text_too_and_json_keeps_the_note(tstick):
    assert SPELT in tstick("import", NOTE, fails=True).stderr
    tstick("instrument", "901", "--add")
    tstick("failure", "901", "fsr", "--note", NOTE)
    assert json.loads(tstick("entries", "--json").stdout)["entries"][-1]["note"] == NOTE


def test_our_own_styles_still_reach_a_terminal(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    with redirect_stdout(Terminal()) as terminal, text_only():
        console().print(Text("a\x1b[2J", style="bold"))
        print("50 %\r", end="")

    assert terminal.getvalue() == "\x1b[1ma\\x1b[2J\x1b[0m\n50 %\r"


def test_an_ascii_locale_does_not_get_round_it(tstick):
    tstick("instrument", "Zoé", "--add")
    tstick("failure", "Zoé", "fsr", "--note", NOTE)
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    command = [sys.executable, "-m", "tstick", "status"]

    output = subprocess.run(command, capture_output=True, check=True, env=environment).stdout

    assert SPELT.encode() in output
