"""The words that a table or an option may use for a component, a generation or an action."""

from tstick.domain.components import COMPONENTS, GENERATIONS, component_named
from tstick.domain.entries import Action
from tstick.errors import TStickError
from tstick.files.headers import spelling

_COMPONENTS = {
    spelling(word).removesuffix("s"): name
    for name, plain_name in COMPONENTS.items()
    for word in (name, plain_name)
}
_ACTIONS: dict[Action, tuple[str, ...]] = {
    "repair": ("repaired", "fix", "fixed", "resolder", "resoldered"),
    "replace": ("replaced", "replacement", "swap", "swapped"),
    "preventive": ("preventative", "preventivereplacement", "preventivereplace"),
}


def known_component(text: str) -> str | None:
    """The component that `text` names, by its own name or the plain one, if any."""
    return _COMPONENTS.get(spelling(text).removesuffix("s"))


def read_component(text: str) -> str:
    """The component that `text` names."""
    return known_component(text) or component_named(text)


def known_generation(text: str) -> str | None:
    """The generation that `text` names as 5GW, 5G or 5, if any."""
    short = spelling(text).removeprefix("gen")
    return next((name for name in GENERATIONS if short and name.startswith(short)), None)


def read_generation(text: str) -> str:
    """The generation that `text` names."""
    if generation := known_generation(text):
        return generation
    raise TStickError(f"{text!r} is not a generation. Use {' or '.join(GENERATIONS)}.")


def read_action(text: str) -> Action:
    """The kind of work that `text` names."""
    for action, words in _ACTIONS.items():
        if spelling(text) in (action, *words):
            return action
    raise TStickError(f"{text!r} is not an action. Use one of: {', '.join(_ACTIONS)}.")
