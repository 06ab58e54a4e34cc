"""What the codes in a column of outcomes mean. Where they could mean either thing, it stops."""

import re
from collections.abc import Mapping, Sequence
from typing import Literal

from tstick.errors import TStickError
from tstick.files.cells import ANSWERS
from tstick.files.headers import spelling
from tstick.files.life_tables.columns import Column, quoted

Outcome = Literal["failed", "survived", "left", "interval"]
"""`left` failed at some time before its age, and `interval` since it was last seen working."""
Sense = Literal["event", "censored"] | None
"""What a yes or a 1 stands for, if that is known."""

_WORDS: dict[Outcome, str] = {
    "failed": "failed fail fails failure failures dead death died broken broke event exact faulty "
    "uncensored notcensored defective cracked panne defaillance ausfall ausgefallen",
    "survived": "s c censored censor censoring cens right rightcensored rc suspended suspension "
    "susp survived survivor surviving alive working stillworking running stillrunning operating "
    "inservice ok unfailed notfailed nofailure runout pass passed success",
    "left": "left leftcensored",
    "interval": "interval intervalcensored",
}
WORDS = {word: outcome for outcome, words in _WORDS.items() for word in words.split()}
_R_HEADINGS = ("status", "event", "fustat")
_SURPYVAL: dict[str, Outcome] = {"0": "failed", "1": "survived", "-1": "left", "2": "interval"}
_LEGEND = re.compile(r"(\w+) ?[=:] ?([^\W\d]+(?: [^\W\d]+\b(?! ?[=:]))*)")
_WHOLE = re.compile(r"(-?\d+)[.,]0+")


def code_of(text: str) -> str:
    """A cell without its case, its accents or a needless `.0`."""
    if whole := _WHOLE.fullmatch(text):
        return whole[1]
    return spelling(text) if text[:1].isalpha() else text


def evident_meanings(column: Column, sense: Sense) -> dict[str, Outcome] | None:
    """What each code means, or None unless every one is beyond doubt."""
    codes = set(map(code_of, column.values))
    if legend := _from_legend(column.heading.remark, codes):
        return legend
    found = {code: WORDS[code] for code in codes if code in WORDS}
    answers = codes - set(found)
    if not answers:
        return found or None
    if answers == {"f"}:
        # Beside a word for a survivor it is no false, and a false censoring is a failure anyway.
        spelt_out = {"f", "s"} <= set(column.heading.words)
        sure = set(found.values()) - {"failed"} or sense == "censored" or spelt_out
        return {**found, "f": "failed"} if sure else None
    if sense is None or column.heading.remark:
        return None
    if sense == "event" and codes == {"1", "2"} and column.heading.key in _R_HEADINGS:
        return {"1": "survived", "2": "failed"}
    if sense == "censored" and column.heading.key == "c" and codes <= set(_SURPYVAL):
        return {code: _SURPYVAL[code] for code in codes}
    letters_clash = found.keys() & {"s", "c"} or ("f" in codes and not codes & {"t", "true"})
    if letters_clash or not answers <= ANSWERS.keys():
        return None
    for code in answers:
        found[code] = "failed" if ANSWERS[code] == (sense == "event") else "survived"
    return found


def stated_meanings(column: Column, sense: Sense, stated: Sequence[str]) -> dict[str, Outcome]:
    """The codes that a person listed mean one thing, and every other the opposite."""
    codes, listed = set(map(code_of, column.values)), [code_of(text.strip()) for text in stated]
    for text, code in zip(stated, listed, strict=True):
        if code not in codes:
            raise TStickError(
                f"{column.table.path}: no cell of {column.label} is {text!r}. "
                f"It holds {_some(column)}."
            )
    found: dict[str, Outcome] = {
        code: "failed" if (code in listed) == (sense == "event") else "survived" for code in codes
    }
    # A column that only marks some rows leaves the others empty.
    if codes == set(listed):
        found[""] = "survived" if sense == "event" else "failed"
    return found


def survivor_codes(column: Column) -> list[str]:
    """Its cells that are whole words for a survivor."""
    return sorted(x for x in column.values if len(x) > 2 and WORDS.get(code_of(x)) == "survived")


def unclear(column: Column, sense: Sense) -> TStickError:
    """The refusal of codes that have no evident meaning."""
    name, codes = column.option, {code_of(text): text for text in sorted(column.values)}
    if not codes:
        return column.error(0, "gives no value. Write 1 for a failure, or 0 for a survivor.")
    for at, text in enumerate(column.texts):
        if text.startswith("#"):
            column.row(at).known(column.label)
    if set(codes) == {"f"}:
        return column.error(
            column.texts.index(codes["f"]),
            f"could be failed or false. Give --event {quoted(f'{column.label}=F')} if these parts "
            f"failed, or --censored {quoted(f'{column.label}=F')} if they did not.",
        )
    if set(codes) <= {"0", "1"}:
        return TStickError(
            f"{column.table.path}: a 1 in {column.label} could mean either thing. Give --event "
            f"{quoted(f'{column.label}=1')} if it is a failure, or --censored "
            f"{quoted(f'{column.label}=1')} if it is a survivor."
        )
    odd = [text for code, text in codes.items() if code not in WORDS and code not in ("0", "1")]
    odd = [text for text in odd if code_of(text) not in ANSWERS] or odd or list(codes.values())
    failures = [text for code, text in codes.items() if WORDS.get(code) == "failed"]
    cure = (
        f"Give --event {quoted(f'{column.label}=CODES')} with the codes of failure, parted by "
        "commas, or --censored with those of survivors."
    )
    if failures:
        cure = cure.replace("CODES", failures[0])
    elif survivors := ",".join(survivor_codes(column)):
        cure = (
            f"Give --censored {quoted(f'{column.label}={survivors}')} if all the others are "
            f"failures, or --event {quoted(f'{column.label}=CODES')} with those that are."
        )
    if sense == "event" and column.heading.side and min(column.whole_numbers or [-1]) >= 0:
        cure = (
            "If it counts failures, give --total N for N parts that were inspected at every age, "
            f"--inspected or --survivors with a column that counts the rest, or --count {name} "
            f"if every part failed. Otherwise: {cure[0].lower()}{cure[1:]}"
        )
    return column.error(
        column.texts.index(odd[0]),
        f"is neither yes nor no, in a column that holds {_some(column)}. {cure}",
    )


def described(column: Column, meanings: Mapping[str, Outcome]) -> str:
    """Which code meant what, as a sentence."""
    phrases: dict[Outcome, str] = {
        "failed": "failed",
        "left": "failed before that age",
        "interval": "failed within the interval",
        "survived": "still working",
    }
    spelt = {code_of(text): text for text in sorted(column.values, key=len, reverse=True)}
    if "" in meanings and "" in column.texts:
        spelt[""] = "an empty cell"
    parts = []
    for outcome, phrase in phrases.items():
        if codes := sorted(text for code, text in spelt.items() if meanings[code] == outcome):
            parts.append(
                f"{' or '.join(codes[:8])}{' and so on' * (len(codes) > 8)} means {phrase}"
            )
    return f"In `{column.label}`, {', and '.join(parts)}."


def _from_legend(remark: str, codes: set[str]) -> dict[str, Outcome] | None:
    """From a heading such as `Status (0 = failed, 1 = censored)`."""
    legend = {code_of(code): WORDS.get(spelling(word)) for code, word in _LEGEND.findall(remark)}
    found = {code: outcome for code, outcome in legend.items() if outcome}
    if len(legend) == len(found) == 1 and {*codes, *found} <= {"0", "1"}:
        ((code, outcome),) = found.items()
        found["1" if code == "0" else "0"] = "survived" if outcome == "failed" else "failed"
    return found if codes and codes <= found.keys() else None


def _some(column: Column) -> str:
    values = sorted(column.values, key=lambda text: (len(text), text))
    return ", ".join(text[:20] for text in values[:8]) + " and more" * (len(values) > 8)
