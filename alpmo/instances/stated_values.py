"""Values as a file or an option states them, turned into numbers in an instance's time unit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from alpmo.errors import InputError, unknown
from alpmo.files.validation import Location
from alpmo.instances import clock_times
from alpmo.instances.document_schema import ClosureEntry, SharedValues, StatedSteps, StatedTable
from alpmo.instances.quantities import Quantity, in_unit
from alpmo.model.arrays import Floats
from alpmo.model.clock import SECONDS_PER_UNIT, Clock
from alpmo.model.instance import COSTS
from alpmo.model.rules import STEPS, Steps

# Makes the error for a cause at a place in the document.
ErrorMaker = Callable[[Location, str], InputError]


def keyed_error(location: Location, cause: str) -> InputError:
    """The `ErrorMaker` for values that come from no file."""
    return InputError(cause, str(location[0]) if location else None)


class Table(NamedTuple):
    """Separations whose rows lead: one number, rows with `names`, or rows without."""

    values: Floats
    names: tuple[str, ...] = ()

    @property
    def is_unnamed(self) -> bool:
        return self.values.ndim == 2 and not self.names

    def among(self, names: Sequence[str]) -> Floats:
        """The rows and columns with these names. A table that has no names stays as it is."""
        if not self.names:
            return self.values
        index = {name: k for k, name in enumerate(self.names)}
        rows = [index[name] for name in names]
        return self.values[np.ix_(rows, rows)]


@dataclass(frozen=True)
class ValueReader:
    """Reads numbers, steps, tables and closures. Plain numbers are in `stated_unit`, if given."""

    unit: str
    fault: ErrorMaker = keyed_error
    stated_unit: str = ""

    def number(self, name: str, value: Quantity, location: Location, owner: str = "") -> float:
        try:
            if not self.stated_unit:
                return in_unit(name, value, self.unit)
            number = in_unit(name, value, self.stated_unit)
        except InputError as error:
            raise self.fault(location, f"{owner}{error}") from error
        if self.unit in ("", self.stated_unit):
            return number
        stated, wanted = SECONDS_PER_UNIT[self.stated_unit], SECONDS_PER_UNIT[self.unit]
        return number * wanted / stated if name.endswith("_rate") else number * stated / wanted

    def steps(self, name: str, given: StatedSteps, location: Location, owner: str = "") -> Steps:
        return tuple(
            (
                self.number("lateness", lateness, (*location, k), f"{owner}{name}: "),
                self.number(STEPS[name], rate, (*location, k), f"{owner}{name}: "),
            )
            for k, (lateness, rate) in enumerate(given)
        )

    def shared(self, values: SharedValues, location: Location, owner: str = "") -> dict[str, Any]:
        """The values that are stated, of those that aircraft can share."""
        found: dict[str, Any] = {}
        for name, value in vars(values).items():
            if value is None:
                continue
            if name in STEPS:
                found[name] = self.steps(name, value, (*location, name), owner)
            elif name in ("runways", "operation"):
                found[name] = value
            elif name in COSTS or name in ("before", "after"):
                found[name] = self.number(name, value, (*location, name), owner)
        return found

    def table(self, given: StatedTable, location: Location, order: Sequence[str] = ()) -> Table:
        """A row that is a list follows `order`, or else the order of the table's own rows."""
        if isinstance(given, list):
            places = [str(k) for k in range(len(given))]
            rows = [self._row(row, places, (*location, k)) for k, row in enumerate(given)]
            return Table(np.array(rows).reshape(len(rows), len(rows)))
        if not isinstance(given, dict):
            return Table(np.array(self.number("separation", given, location)))
        if not given:
            raise self.fault(location, "separation has no rows")
        names = list(order if set(order) == set(given) else given)
        rows = [self._row(given[name], names, (*location, name)) for name in names]
        return Table(np.array(rows), tuple(names))

    def closures(
        self, given: Sequence[ClosureEntry], clock: Clock | None, span: tuple[float, float]
    ) -> list[tuple[int, tuple[str, float, float]]]:
        """Each closure with the index of its entry. A time of day closes on each day of `span`."""
        return [
            (k, (entry.runway, *period))
            for k, entry in enumerate(given)
            for period in self._periods(entry, clock, span, k)
        ]

    def _periods(
        self, entry: ClosureEntry, clock: Clock | None, span: tuple[float, float], k: int
    ) -> list[tuple[float, float]]:
        location, owner = ("closures", k), f"closure {k + 1}: "
        on_clock = [clock_times.is_clock_time(time) for time in (entry.start, entry.end)]
        if not any(on_clock):
            start = self.number("from", entry.start, (*location, "from"), owner)
            return [(start, self.number("to", entry.end, (*location, "to"), owner))]
        if clock is None or not self.unit:
            raise self.fault(location, f"{owner}the instance has no clock, so give it as numbers")
        if not all(on_clock):
            raise self.fault(location, f"{owner}give both of its times as clock times, or neither")
        scale = SECONDS_PER_UNIT[self.unit]
        try:
            seconds = (span[0] * scale, span[1] * scale)
            periods = clock_times.periods(clock, str(entry.start), str(entry.end), seconds)
        except (ValueError, OverflowError) as error:
            raise self.fault(location, f"{owner}{error}") from error
        return [(start / scale, end / scale) for start, end in periods]

    def _row(self, row: Any, names: list[str], location: Location) -> list[float]:
        if isinstance(row, dict):
            for name in sorted(row.keys() - set(names)):
                raise self.fault((*location, name), unknown("class", name, names))
            row = [row[name] for name in names if name in row]
        if len(row) != len(names):
            cause = f"this row of separation has {len(row)} values where {len(names)} are needed"
            raise self.fault(location, cause)
        return [self.number("separation", value, location) for value in row]
