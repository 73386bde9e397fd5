"""Wake classes and the published separation tables. Rows lead and columns follow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alpmo.errors import InputError, unknown
from alpmo.model.arrays import Floats

ICAO_CLASSES = ("super", "heavy", "medium", "light")
RECAT_CLASSES = ("A", "B", "C", "D", "E", "F")

# Assumed: engines at idle burn about a third of what they do on the approach, as in ICAO's
# landing and take-off cycle, which sets 7% of full thrust against 30%.
GROUND_FUEL_SHARE = 1 / 3
# Assumed, in seconds, after Lieder and Stolletz (2016). They are no regulator's minima.
ARRIVAL_THEN_DEPARTURE = 75.0
DEPARTURE_THEN_ARRIVAL = 60.0
DEPARTURE_THEN_DEPARTURE = 60.0
HEAVY_DEPARTURE_THEN_HEAVY = 90.0
HEAVY_DEPARTURE_THEN_LIGHTER = 120.0
_HEAVY_CLASSES = frozenset({"super", "heavy", "j", "h", "a", "b", "c"})


@dataclass(frozen=True)
class Preset:
    """A published separation table, in seconds or in NM with 0 for the radar minimum."""

    title: str
    classes: tuple[str, ...]
    table: tuple[tuple[float, ...], ...]
    in_miles: bool

    def seconds(self, approach_speed: float = 140.0, radar_minimum: float = 3.0) -> Floats:
        """The table as times, rounded up to whole seconds; the speed is in knots."""
        table = np.array(self.table, np.float64)
        if not self.in_miles:
            return table
        return np.ceil((np.maximum(table, radar_minimum) * 3600 / approach_speed).round(6))


PRESETS = {
    "icao": Preset(
        "ICAO",
        ICAO_CLASSES,
        # Doc 4444 since its amendment of November 2020. Before, super to heavy was 6 NM.
        ((0, 5, 7, 8), (0, 4, 5, 6), (0, 0, 0, 5), (0, 0, 0, 0)),
        in_miles=True,
    ),
    "recat-eu": Preset(
        "RECAT-EU",
        RECAT_CLASSES,
        (
            (3, 4, 5, 5, 6, 8),
            (0, 3, 4, 4, 5, 7),
            (0, 0, 3, 3, 4, 6),
            (0, 0, 0, 0, 0, 5),
            (0, 0, 0, 0, 0, 4),
            (0, 0, 0, 0, 0, 3),
        ),
        in_miles=True,
    ),
    "orly": Preset(
        "Paris-Orly (Ikli et al.)",
        ICAO_CLASSES[1:],
        ((96, 157, 196), (60, 69, 131), (60, 69, 82)),
        in_miles=False,
    ),
}


def preset(name: str) -> Preset:
    key = name.strip().lower().replace("_", "-")
    if key not in PRESETS:
        raise InputError(unknown("separation", name, PRESETS), "separation")
    return PRESETS[key]


def departure_class(name: str) -> str:
    """The class in which an aircraft of this wake class departs."""
    return f"{name} departure"


def with_departures(class_names: Sequence[str], table: Floats) -> tuple[tuple[str, ...], Floats]:
    """Append a class "NAME departure" for each class of arrivals, with assumed separations.

    The table is in seconds. ICAO's super and heavy, and RECAT-EU's A to C, count as heavy.
    """
    count = len(class_names)
    heavy = np.array([name.casefold() in _HEAVY_CLASSES for name in class_names], np.bool_)
    behind_heavy = np.where(heavy, HEAVY_DEPARTURE_THEN_HEAVY, HEAVY_DEPARTURE_THEN_LIGHTER)
    whole = np.empty((2 * count, 2 * count))
    whole[:count, :count] = table
    whole[:count, count:] = ARRIVAL_THEN_DEPARTURE
    whole[count:, :count] = DEPARTURE_THEN_ARRIVAL
    whole[count:, count:] = np.where(heavy[:, None], behind_heavy, DEPARTURE_THEN_DEPARTURE)
    return (*class_names, *map(departure_class, class_names)), whole


def icao_class(mass: float) -> str:
    """The ICAO class for a maximum take-off mass in kg. The A380 is the one super in service."""
    if mass >= 136_000:
        return "super" if mass > 500_000 else "heavy"
    return "medium" if mass > 7_000 else "light"


def recat_class(mass: float, span: float) -> str:
    """The RECAT-EU class for a maximum take-off mass in kg and a wing span in m."""
    if mass >= 100_000:
        # Spans of 52 to 60 m are classed type by type; the early 747s, at 59.6 m, are B.
        return "A" if span > 72 else "B" if span > 52 else "C"
    if mass > 15_000:
        return "D" if span > 32 else "E"
    return "F"
