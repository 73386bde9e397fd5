"""Whether a cell could belong to a field. This decides column names with several meanings."""

import re
from collections.abc import Callable

from alpmo.files.tables import cells
from alpmo.instances import fleet
from alpmo.instances.flight_lists import vocabulary
from alpmo.instances.flight_lists.aircraft import standard_class
from alpmo.instances.flight_lists.dates import month_number
from alpmo.instances.flight_lists.headings import Heading
from alpmo.instances.flight_lists.separation import Separation, class_key

CellTest = Callable[[str], object]


def cell_test(field: str, column: Heading, separation: Separation) -> CellTest | None:
    own = set() if separation.is_preset else set().union(*map(class_key, separation.classes))

    def is_airport(text: str) -> bool:
        if column.words <= {"arrival", "departure"}:  # as in `arrival.iata`, but not `arr_time`
            is_code = re.fullmatch(r"[A-Z]{3}\w?", text) and vocabulary.truth(text) is None
            return bool(is_code) and "time" not in column.name
        is_other = cells.is_time(text) or vocabulary.truth(text) is not None
        return "id" in column.words or not (is_other or vocabulary.operation(text, column))

    tests: dict[str, CellTest] = {
        "flight": vocabulary.flight_numbers,
        "target": _is_time_of_day,
        "departure_time": _is_time_of_day,
        "updated": cells.is_time,
        "date": cells.date_cell,
        "year": re.compile(r"(19|20)?\d\d(\.0)?$").match,
        "month": month_number,
        "day": re.compile(r"(0?[1-9]|[12]\d|3[01])(\.0)?$").match,
        "duration": re.compile(r"\d+(\.0*)?$").match,
        "type": lambda text: fleet.icao_code(text) or standard_class(text) or _is_surface(text),
        "wake": lambda text: standard_class(text) or class_key(text) & own,
        "operation": lambda text: vocabulary.operation(text, column),
        "origin": is_airport,
        "destination": is_airport,
        "operated_as": vocabulary.flight_numbers,
        "codeshare": lambda t: vocabulary.truth(t) is not None or vocabulary.flight_numbers(t),
        "registration": lambda text: vocabulary.truth(text) is None,
    }
    return tests.get(field)


def _is_surface(text: str) -> object:
    return vocabulary.SURFACE.search(cells.plain(text))


def _is_time_of_day(text: str) -> bool:
    """Not a flag, nor a date that is written with its midnight."""
    is_date = re.search(r"[ T]00:00:00|12:00:00 AM", text)
    return cells.is_time(text) and text not in ("0", "1") and not is_date
