"""TOML and JSON files, checked against a pydantic model."""

import json
import re
import tomllib
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from tstick.errors import TStickError
from tstick.files.text import read_text

MAX_BYTES = 5_000_000

_BEFORE_ANY_QUOTE = re.compile(r"^[^\"'\n]*", re.MULTILINE)

Model = TypeVar("Model", bound=BaseModel)


def read_toml(path: Path, model: type[Model]) -> Model:
    """Read a TOML file. Give `model` `extra="forbid"` to have a misspelt key named."""
    return validate(_parse(path, tomllib.loads, "TOML"), model, path)


def read_json(path: Path, model: type[Model]) -> Model:
    """Read a JSON file, as `read_toml` does a TOML one."""
    return validate(_parse(path, json.loads, "JSON"), model, path)


def validate(document: object, model: type[Model], path: Path | str) -> Model:
    """Check a parsed document. No message repeats a text value, which could be a password."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        # A misspelt key also leaves the right one missing; the misspelling is the cause.
        problem = min(error.errors(), key=lambda one: one["type"] != "extra_forbidden")
        raise TStickError(_message(problem, document, model, path)) from None


def _parse(path: Path, loads: Callable[[str], object], form: str) -> object:
    text = read_text(path, MAX_BYTES)
    # Text copied from a web page has no-break spaces, which neither format allows between tokens.
    text = _BEFORE_ANY_QUOTE.sub(lambda match: match[0].replace("\xa0", " "), text)
    try:
        return loads(text)
    except (ValueError, RecursionError) as error:
        raise TStickError(f"{path} is not valid {form}: {error}. Correct it there.") from error


def _message(
    problem: ErrorDetails, document: object, model: type[BaseModel], path: Path | str
) -> str:
    steps = problem["loc"]
    if problem["type"] == "extra_forbidden":
        steps, key = steps[:-1], str(steps[-1])
        known = _keys_at(model, steps)
        near = get_close_matches(key.lower(), known, n=1)
        cure = f"Did you mean {near[0]}?" if near else f"The keys here are: {', '.join(known)}."
        text = f"{key!r} is not a known key. {cure}"
    elif problem["type"] == "missing" and isinstance(steps[-1], str):
        steps, text = steps[:-1], f"the key {steps[-1]} is missing. Add it."
    elif problem["type"] in ("value_error", "assertion_error"):
        text = problem["msg"].partition(", ")[2].rstrip(".?") + (
            "?" if problem["msg"].endswith("?") else "."
        )
    elif problem["type"] in ("model_type", "dict_type"):
        text = "this should be a table of keys and values."
    else:
        text = problem["msg"].replace("Input should", "the value should") + "."
    return f"{', '.join([str(path), *_place(document, steps)])}: {text}"


def _place(document: Any, steps: tuple[int | str, ...]) -> list[str]:
    """The steps that exist in the file, as `run 2, minutes`. pydantic adds others for unions."""
    place: list[str] = []
    for step in steps:
        if isinstance(document, list) and isinstance(step, int) and step < len(document):
            place.append(f"{place.pop() if place else 'item'} {step + 1}")
        elif isinstance(document, dict) and step in document:
            place.append(str(step))
        else:
            continue
        document = document[step]
    return place


def _keys_at(model: type[BaseModel], steps: tuple[int | str, ...]) -> list[str]:
    models = [model]
    for step in steps:
        inner = [
            found
            for one in models
            for name, field in one.model_fields.items()
            if step == (field.alias or name)
            for found in _models_in(field.annotation)
        ]
        models = inner or models
    keys = (field.alias or name for one in models for name, field in one.model_fields.items())
    return list(dict.fromkeys(keys))


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
