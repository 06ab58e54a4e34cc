"""The units that ages come in."""

HOURS = "hours"
UNSTATED = "time units"
"""Stands in a sentence or a key where the file names no unit."""

HOURS_IN = {"seconds": 1 / 3600, "minutes": 1 / 60, HOURS: 1.0, "days": 24.0, "weeks": 168.0}

_SPELLINGS = {
    "seconds": "second sec secs",
    "minutes": "minute min mins",
    HOURS: "hour hr hrs heures stunden horas",
    "days": "day jours tage dias",
    "weeks": "week wk wks",
    "months": "month mois",
    "years": "year yr yrs",
    "cycles": "cycle",
    "kilocycles": "kcycles",
    "km": "kilometres kilometers kms",
    "miles": "mileage",
    "revolutions": "revs",
    "megacycles": "",
    "actuations": "",
    "presses": "",
    "squeezes": "",
    "operations": "",
    "performances": "",
}
UNIT_WORDS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
UNIT_LETTERS = {"s": "seconds", "h": HOURS, "d": "days"}
"""Units only where nothing else could stand: in brackets, or after a number or the word time."""


def unit_named(text: str) -> str | None:
    """The unit that this text is, in any of its spellings."""
    word = text.strip(" .()[]").casefold().removeprefix("in ")
    return UNIT_WORDS.get(word) or UNIT_LETTERS.get(word)
