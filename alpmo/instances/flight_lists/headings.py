"""What a column's name says: the field it may hold, and its unit."""

import functools
import re
import unicodedata
from typing import NamedTuple

from alpmo.files.tables.cells import TIME_UNITS

# For each field, groups of names from the most to the least specific. Names of one group tie.
_NAMES = {
    "flight": (
        "flight flightnumber flightno flightnr flightnum flt fltno fltnr",
        "callsign acid ident",
        "flightid aircraftid",
        "id name aircraft registration reg tail plane",
    ),
    "target": (
        "target targettime targetlandingtime tlt tldt",
        "scheduled scheduledtime schedule sched schedtime scheduledarrival scheduledarrivaltime "
        "scheduledtimeofarrival scheduledlandingtime sta sldt sibt eta elt eldt estimated "
        "estimatedtime estimatedarrival estimatedarrivaltime estimatedtimeofarrival "
        "estimatedlandingtime expected expectedtime expectedlandingtime planned plannedtime",
        "time arrivaltime arrtime landingtime datetime timestamp",
        "arrival landing",
    ),
    "date": (
        "date flightdate arrivaldate arrdate landingdate scheduleddate scheddate targetdate "
        "stadate etadate dateofflight dof",
        "day",
    ),
    "earliest": ("earliest earliesttime earliestlandingtime earliestlanding earliestarrival",),
    "latest": ("latest latesttime latestlandingtime latestlanding latestarrival",),
    "type": (
        "type aircrafttype actype acfttype planetype typecode icaotype iatatype plane mdl model "
        "aircraftmodel equipment eqp",
        "aircraft ac acft",
    ),
    "wake": (
        "wake wtc wakeclass wakecategory wakecat waketurbulence waketurbulencecategory recat "
        "recateu weightclass",
        "class category cat aircraftclass aircraftcategory",
    ),
    "operation": ("operation direction movement arrdep ad", "type"),
    "apron_early_rate": ("apronearlyrate", "apronearly earlyrate earlycost earlypenalty"),
    "apron_late_rate": ("apronlaterate", "apronlate laterate latecost latepenalty"),
    "early_grace": ("earlygrace",),
    "late_grace": ("lategrace",),
    "fuel_early_rate": ("fuelearlyrate", "fuelearly"),
    "fuel_late_rate": ("fuellaterate", "fuellate fuelrate fuelflow fuelburn"),
}
_RANKS = {
    field: {name: rank for rank, group in enumerate(groups) for name in group.split()}
    for field, groups in _NAMES.items()
}
CURRENCIES = ("EUR", "USD", "GBP", "CHF", "JPY", "CNY", "CZK", "CAD", "AUD")
_AMOUNTS = {"kg": "kg"} | {currency.lower(): currency for currency in CURRENCIES}
_UTC = {"utc", "z", "zulu", "gmt"}
_QUALIFIERS = {*TIME_UNITS, *_AMOUNTS, *_UTC, "per", "in", "local", "lt", "icao", "iata", "code"}
_SYMBOLS = str.maketrans({"€": " eur ", "$": " usd ", "£": " gbp "})


class Heading(NamedTuple):
    """A parsed column name: ``STA (min)`` has name ``stamin``, stem ``sta`` and unit ``min``."""

    name: str
    stem: str
    time_unit: str | None
    amount: str | None
    utc: bool

    def rank(self, field: str) -> tuple[int, bool] | None:
        """How well this fits `field`, the least being best; `sta` comes before `sta_s`."""
        ranks = _RANKS[field]
        if self.name in ranks:
            return ranks[self.name], False
        return (ranks[self.stem], True) if self.stem in ranks else None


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
        time_unit=next((TIME_UNITS[word] for word in rest if word in TIME_UNITS), None),
        amount=next((_AMOUNTS[word] for word in rest if word in _AMOUNTS), None),
        utc=utc,
    )


def is_usual_name(text: str) -> bool:
    known = heading(text)
    return any(known.rank(field) is not None for field in _RANKS)
