import re

import pytest
from pydantic import BaseModel, ConfigDict, Field

from tests.files.saving import save_text
from tstick.errors import TStickError
from tstick.files.documents import read_json, read_toml

TOML = 'name = "Zoé"\n[[run]]\nminutes = 5\n'


class Run(BaseModel):
    model_config = ConfigDict(extra="forbid")
    minutes: float = Field(gt=0)


class Show(BaseModel):
    model_config = ConfigDict(extra="forbid")
    name: str
    runs: list[Run] | None = Field(None, alias="run")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_mark_and_line_ending_give_the_same_document(tmp_path, encoding, line_end):
    json = '{"name": "Zoé",\n"run": [{"minutes": 5}]}'
    for read, text in ((read_toml, TOML), (read_json, json)):
        path = save_text(tmp_path / "show", text.replace("\n", line_end), encoding)
        assert read(path, Show) == Show(name="Zoé", run=[Run(minutes=5)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            TOML + "[[run]]\nminuets = 5",
            "run 2: 'minuets' is not a known key. Did you mean minutes?",
        ),
        ("colour = 1\n" + TOML, "'colour' is not a known key. The keys here are: name, run."),
        ("", "show.toml: the key name is missing"),
        (TOML.replace("5", "0"), "run 1, minutes: the value should be greater than 0."),
        (TOML + "minutes", "line 4"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ("#" * 5_000_001, "limit of 5 MB"),
    ],
    ids=range(7),
)
def test_a_mistake_is_named_with_its_place(tmp_path, text, message):
    with pytest.raises(TStickError, match=re.escape(message)):
        read_toml(save_text(tmp_path / "show.toml", text + "\n"), Show)


def test_a_message_never_repeats_a_value(tmp_path):
    with pytest.raises(TStickError) as caught:
        read_json(save_text(tmp_path / "a.json", '{"name": ["hunter2"]}'), Show)
    assert "hunter2" not in str(caught.value)


def test_text_in_an_unknown_code_page_is_refused_unless_it_is_a_comment(tmp_path):
    assert read_toml(save_text(tmp_path / "a", '# Синий\nname = "a"', "cp1251"), Show).name == "a"
    with pytest.raises(TStickError, match="line 1: the encoding is unclear"):
        read_toml(save_text(tmp_path / "a", 'name = "Синий"', "cp1251"), Show)


def test_no_break_spaces_from_a_web_page_are_spaces_except_in_text(tmp_path):
    path = save_text(tmp_path / "a", 'name\xa0=\xa0"a\xa0b"')
    assert read_toml(path, Show).name == "a\xa0b"
