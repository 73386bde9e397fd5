"""Parsing one cell as a number, a date or a time. Callers settle what is ambiguous by column."""

import datetime
import functools
import re
import unicodedata
from typing import NamedTuple

TIME_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), "min"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), "h"),
    **dict.fromkeys(("unix", "epoch"), "unix"),
    "hhmm": "hhmm",
}
DATE_ORDERS = ("dmy", "mdy", "ymd")
EXCEL_DAY_ZERO = datetime.date(1899, 12, 30).toordinal()

_BLANKS = {"", "-", "--", "–", "—", "?", "n/a", "#n/a", "na", "nan", "nat", "null", "none", "\\n"}
MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_ZONE_HOURS = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **{"bst": 1, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3},
    **{"edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
}
_DATE = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?(?P<date>"
    r"\d{1,4}[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d?)\.?"
    r"|\d\d?(?:st|nd|rd|th)?[-/. ]{0,2}[a-z]{3,9}[-/., ]{0,2}(?:\d{4}|\d\d)"
    r"|[a-z]{3,9}\.? \d\d?(?:st|nd|rd|th)?,? \d{4}"
    r"|\d{4}[-/ ][a-z]{3,9}[-/ ]\d\d?"
    r"|(?:19|20)\d{6})"
)
_TIME = (
    r"(?P<hour>\d{1,3}?)(?:(?P<mark>[:h.]?)(?P<minute>\d\d)"
    r"(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?)?"
    rf" ?(?P<zone>{'|'.join(_ZONE_HOURS)}|l|lt|h|hrs|uhr)?"
    r" ?(?P<offset>[-+]\d\d(?::?\d\d)?|(?<=utc|gmt)[-+]\d)?"
    r" ?(?:\(?(?P<days>[-+]\d)d?\)?)?"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?(Z| ?[-+]\d\d:?\d\d)?", re.ASCII)
_ONLY_DATE = re.compile(_DATE)
_DATE_AND_TIME = re.compile(rf"{_DATE}(?:t|,? (?:at |- )?|_){_TIME}")
_ONLY_TIME = re.compile(_TIME)
_NUMBER = re.compile(r"[-+]?(\d[\d.,' ]*|[.,]\d+)(e[-+]?\d+)?")
_QUANTITY = re.compile(rf"(?P<number>{_NUMBER.pattern}) ?(?P<unit>[a-z]*)")


class Timestamp(NamedTuple):
    """A date as written (or empty), seconds after its midnight, and a UTC offset in seconds."""

    date: str
    seconds: float
    offset: int | None


class NumberCell(NamedTuple):
    """A number as written, and the unit after it, if any."""

    number: str
    unit: str


def is_blank(text: str) -> bool:
    return text.lower() in _BLANKS


def plain(text: str) -> str:
    """Lower case, single spaces, and ordinary digits and dashes."""
    if not text.isascii():
        text = re.sub("[−–‐‑]", "-", unicodedata.normalize("NFKC", text)).replace("’", "'")
    return " ".join(text[:100].lower().split()).lstrip("'")


def quantity(text: str) -> NumberCell | None:
    match = _QUANTITY.fullmatch(plain(text))
    return NumberCell(match["number"].strip(), match["unit"]) if match else None


@functools.lru_cache(65_536)
def time_cell(text: str) -> Timestamp | NumberCell | None:
    """A clock time, or a number that needs a unit to become one, or None for anything else."""
    if _ISO.fullmatch(text):  # the common case, several times faster
        try:
            moment = datetime.datetime.fromisoformat(text)
        except ValueError:
            pass
        else:
            offset = moment.utcoffset()
            seconds = moment.hour * 3600 + moment.minute * 60 + moment.second
            return Timestamp(
                text[:10], seconds, None if offset is None else int(offset.total_seconds())
            )
    text = plain(text)
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d([0-5]\d)?z?", text):
        text = f"{text[:8]} {text[8:]}"
    if match := _DATE_AND_TIME.fullmatch(text):
        return _stamp(match, match["date"])
    if _ONLY_DATE.fullmatch(text) and not re.fullmatch(r"\d\d?\.\d\d\.\d\d", text):
        return None
    number = quantity(text)
    military = re.fullmatch(r"\d{4} ?(h|hrs)|\d\d?\.\d\d\.\d\d", text)
    if number and not military and (not number.unit or number.unit in TIME_UNITS):
        return NumberCell(number.number, TIME_UNITS.get(number.unit, ""))
    match = _ONLY_TIME.fullmatch(text)
    return _stamp(match, "") if match else None


def is_time(text: str) -> bool:
    return time_cell(text) is not None


def _stamp(match: re.Match[str], date: str) -> Timestamp | None:
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    elif match["minute"] is None:
        return None
    if minute > 59 or second >= 60 or hour >= (48 if date or match["mark"] != ":" else 1000):
        return None
    offset = _ZONE_HOURS[match["zone"]] * 3600 if match["zone"] in _ZONE_HOURS else None
    if match["offset"]:
        digits = match["offset"][1:].replace(":", "")
        hours, minutes = int(digits[:2]), int(digits[2:] or 0)
        if hours > 14 or minutes > 59:
            return None
        offset = (hours * 3600 + minutes * 60) * (-1 if match["offset"][0] == "-" else 1)
    return Timestamp(
        date, (int(match["days"] or 0) * 24 + hour) * 3600 + minute * 60 + second, offset
    )


@functools.lru_cache(4096)
def date_cell(text: str) -> str | None:
    """The date in a cell of a date column, in a form that `day_number` reads."""
    text = plain(text)
    if re.fullmatch(r"[2-7]\d{4}([.,]0+)?", text):
        return datetime.date.fromordinal(EXCEL_DAY_ZERO + int(text[:5])).isoformat()
    if re.fullmatch(r"[12]\d{9}(000)?", text) and int(text[:10]) % 86_400 == 0:  # a Unix midnight
        return datetime.datetime.fromtimestamp(int(text[:10]), datetime.UTC).date().isoformat()
    match = _ONLY_DATE.fullmatch(text) or _DATE_AND_TIME.fullmatch(text)
    return match["date"] if match else None


@functools.lru_cache(4096)
def day_number(date: str, order: str) -> int | None:
    """The ordinal of a date; `order` counts only where the text leaves it open."""
    parts = re.findall(r"\d+|[a-z]{3,}", date)
    if len(parts) == 1:
        parts = [date[:4], date[4:6], date[6:]]
    if len(parts) != 3:
        return None
    if parts[0].isalpha():
        order = "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    elif parts[1].isalpha():
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    try:
        number = MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        century = 0 if len(year) != 2 else 2000 if int(year) < 70 else 1900
        ordinal = datetime.date(century + int(year), number, int(day)).toordinal()
    except ValueError:
        return None
    return ordinal if 1890 <= century + int(year) < 2200 and len(day) <= 2 else None
