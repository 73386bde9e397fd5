"""Columns of numbers: one decimal mark for a whole list, and the units of numeric times."""

import copy
import re
from collections.abc import Sequence

from alpmo.files.tables import cells, decimals
from alpmo.instances.flight_lists.flights import Flights
from alpmo.model.instance import COSTS, TIMES

_MARKS = {"point": ".", "comma": ","}
# So many numbers of three or four digits rarely all pass as clock times by chance.
_CONVINCING_COUNT = 8


class NumberReader:
    """Reads a list's numbers by the decimal mark that the option or its other numbers show."""

    def __init__(self, flights: Flights, decimal: str | None) -> None:
        self._flights = flights
        self._given = _MARKS.get(decimal or "")
        texts = {t for name in TIMES + COSTS if name in flights for t in flights.cells(name)}
        found = (cells.quantity(without_currency(t)) for t in texts if "," in t or "." in t)
        self._proven = decimals.proven_marks(entry.number for entry in found if entry)

    def of(self, flights: Flights) -> "NumberReader":
        """A reader for some of the list's flights, which goes by the marks of all."""
        reader = copy.copy(self)
        reader._flights = flights
        return reader

    def read(self, flight: int, field: str, number: str) -> float:
        delimiter = self._flights.table.delimiter
        if not (mark := self._given or decimals.decimal_mark(number, self._proven, delimiter)):
            advice = "Say which is decimal with --decimal point or --decimal comma."
            raise self._flights.error(flight, field, f"{decimals.AMBIGUITY}. {advice}", "decimal")
        if (value := decimals.to_float(number, mark)) is None:
            kind = f" with the decimal mark '{self._given}'" if self._given else ""
            raise self._flights.error(flight, field, f"is not a number{kind}")
        return value


def without_currency(text: str) -> str:
    return re.sub("[€$£]", "", text).strip()


def evident_time_unit(numbers: Sequence[str]) -> str | None:
    """The unit of plain numbers, where their form leaves hardly any doubt."""
    distinct = {re.sub(r"\.0$", "", number) for number in numbers}
    if all(number.isdecimal() for number in distinct):
        if all(len(number) in (10, 13) for number in distinct):
            return "unix"
        return "hhmm" if _are_clock_digits(distinct) else None
    if not all(re.fullmatch(r"\d+([.,]\d+)?", number) for number in distinct):
        return None
    values = [float(number.replace(",", ".")) for number in distinct]
    if min(values) >= 1e9 and max(values) < 5e9:
        return "unix"
    # Days and their fractions: a time of day, or a date between 1982 and 2091 with one.
    in_range = max(values) < 1.5 or (30_000 < min(values) > max(values) - 400 < 70_000)
    return "excel" if in_range and any(re.search(r"[.,]\d{5}", n) for n in distinct) else None


def _are_clock_digits(numbers: set[str]) -> bool:
    if any(len(number) > 6 or clock_digits(number, 24) is None for number in numbers):
        return False
    lengths = {len(number) for number in numbers}
    if lengths in ({4}, {6}) and any(number.startswith("0") for number in numbers):
        return True
    # Without leading zeros, counts of seconds or minutes may pass as clock times by chance:
    # three in five do, and all the round ones.
    values = [int(number) for number in numbers]
    round_ones = any(all(value % step == 0 for value in values) for step in (50, 60))
    with_hours = sum(value >= 100 for value in values)
    return (
        max(lengths) <= 4 and not round_ones and (lengths == {4} or with_hours >= _CONVINCING_COUNT)
    )


def clock_digits(number: str, most_hours: int = 47) -> int | None:
    """The seconds after midnight of 830, 0830, 8.30 or 083015."""
    if match := re.fullmatch(r"(\d\d?)[.,](\d\d?)", number):
        number = match[1] + match[2].ljust(2, "0")
    number = number.removesuffix(".0")
    if not number.isdecimal() or len(number) > 6:
        return None
    digits = number.zfill(4) + "00" if len(number) <= 4 else number.zfill(6)
    hour, minute, second = int(digits[:2]), int(digits[2:4]), int(digits[4:])
    valid = hour <= most_hours and minute < 60 and second < 60
    return hour * 3600 + minute * 60 + second if valid else None
