"""What a column's name says: the field it may hold, and its unit."""

import functools
import re
import unicodedata
from typing import NamedTuple

from alpmo.files.tables.cells import TIME_UNITS
from alpmo.instances.flight_lists.column_names import FILLERS, NAMES, SYNONYMS, Phrases

CURRENCIES = ("EUR", "USD", "GBP", "CHF", "JPY", "CNY", "CZK", "CAD", "AUD")
_AMOUNTS = {"kg": "kg"} | {currency.lower(): currency for currency in CURRENCIES}
_UTC = {"utc", "z", "zulu", "gmt"}
_QUALIFIERS = {*TIME_UNITS, *_AMOUNTS, *_UTC, "per", "in", "local", "lt", "icao", "iata", "code"}
_SYMBOLS = str.maketrans({"€": " eur ", "$": " usd ", "£": " gbp "})


class Rank(NamedTuple):
    """How well a name fits a field. The least ``place`` is best; `sta` comes before `sta_s`."""

    place: float
    has_suffix: bool
    is_phrase: bool


class Heading(NamedTuple):
    """A parsed column name: ``STA (min)`` has name ``stamin``, stem ``sta`` and unit ``min``.

    Its ``words`` are compared with the `Phrases` of each field.
    """

    name: str
    stem: str
    words: frozenset[str]
    time_unit: str | None
    amount: str | None
    utc: bool

    def rank(self, field: str) -> Rank | None:
        places = _places(field)
        keys = ((self.name, False, False), (self.stem, True, False), (self.words, False, True))
        return next((Rank(places[key], *form) for key, *form in keys if key in places), None)


@functools.cache
def _places(field: str) -> dict[str | frozenset[str], int]:
    places: dict[str | frozenset[str], int] = {}
    for group in NAMES[field]:
        if isinstance(group, Phrases):
            phrases = enumerate(group.text.split(", "), len(places))
            places |= {frozenset(phrase.split()): place for place, phrase in phrases}
        else:
            places |= dict.fromkeys(group.text.split(), len(places))
    return places


def _words(text: str) -> frozenset[str]:
    text = re.sub(r"\(.*?\)|\[.*?\]", " ", text)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text).casefold()
    words = re.findall(r"[^\W_]+", re.sub(r"code\W?_?share", "codeshare", spaced))
    return frozenset(SYNONYMS.get(word, word) for word in words) - FILLERS


@functools.lru_cache(4096)
def heading(text: str) -> Heading:
    plain = unicodedata.normalize("NFKC", text[:200]).casefold().translate(_SYMBOLS)
    plain = re.sub(r"hh\W?mm(\W?ss)?", " hhmm ", plain)
    words = re.findall(r"[^\W_]+", plain)
    stem = re.findall(r"[^\W_]+", re.sub(r"\(.*?\)|\[.*?\]", " ", plain))
    while len(stem) > 1 and stem[-1] in _QUALIFIERS:
        stem.pop()
    rest = words[1:]
    # "UTC+2" names another zone, which is left to --time-zone.
    utc = bool(_UTC.intersection(words)) and not re.search(r"(utc|gmt) ?[-+−]", plain)
    return Heading(
        name="".join(words),
        stem="".join(stem),
        words=_words(text[:200]),
        time_unit=next((TIME_UNITS[word] for word in rest if word in TIME_UNITS), None),
        amount=next((_AMOUNTS[word] for word in rest if word in _AMOUNTS), None),
        utc=utc,
    )


def is_usual_name(text: str) -> bool:
    known = heading(text)
    return not _all_names().isdisjoint((known.name, known.stem, known.words))


@functools.cache
def _all_names() -> set[str | frozenset[str]]:
    return {name for field in NAMES for name in _places(field)}
