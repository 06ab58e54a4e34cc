"""The manual and `--help` show commands that work."""

import re
import shlex
import shutil
from pathlib import Path

import click
import pytest

from tstick.cli.main import cli

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
    *sorted(ROOT.glob("hardware/*.md")),
]
COMMANDS = cli.list_commands(click.Context(cli))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def commands_in(text):
    """The arguments of each `tstick` command in some shell text."""
    for line in text.replace("\\\n", " ").splitlines():
        for command in re.split(r"&&?|\||>", line.removeprefix("$ ")):
            if command.strip().startswith("tstick "):
                yield shlex.split(command, comments=True)[1:]


def pages_with(language):
    found = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", found, ids=[page.name for page in found])


def assert_understood(arguments):
    """Parse without running: these need hardware or never end."""
    context = click.Context(cli)
    _, rest, _ = cli.make_parser(context).parse_args(list(arguments))
    if rest:
        command = cli.get_command(context, rest[0])
        assert command, arguments
        command.make_parser(click.Context(command, parent=context)).parse_args(rest[1:])


@pytest.fixture
def in_a_checkout(tmp_path, monkeypatch):
    for folder in ("docs/examples", "hardware"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


@pages_with("console")
@pytest.mark.usefixtures("in_a_checkout")
def test_a_pages_commands_run_in_order(page, tstick):
    typed = [
        line
        for block in blocks(page, "console")
        for line in block.replace("\\\n", " ").splitlines()
        if line.startswith("$ ")
    ]
    commands = list(commands_in("\n".join(typed)))
    assert commands
    for arguments in commands:
        assert tstick(*arguments).output


@pages_with("sh")
def test_a_pages_commands_for_hardware_are_understood(page):
    for arguments in commands_in("\n".join(blocks(page, "sh"))):
        assert_understood(arguments)


@pages_with("python")
@pytest.mark.usefixtures("in_a_checkout")
def test_a_pages_python_runs(page, capsys):
    exec("\n".join(blocks(page, "python")), {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example(name, tstick):
    assert "Example" in tstick(name, "--help").stdout
    epilog = cli.get_command(click.Context(cli), name).epilog
    examples = list(commands_in(re.sub(r"Examples?:", "", epilog)))
    assert any(name in arguments for arguments in examples)
    for arguments in examples:
        assert_understood(arguments)


def test_every_link_leads_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []
