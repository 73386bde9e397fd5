"""What a user may say about a flight list. Each field is a flag and a configuration key."""

import datetime
import numbers
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from alpmo.errors import unknown
from alpmo.instances.flight_lists.column_names import NAMES

FIELDS = tuple(NAMES)
#: The rows that are left out unless `keep` names them, and what the notes call them.
KINDS_OF_ROW = {
    "cancelled": "cancelled",
    "diverted": "diverted",
    "repeats": "repeats of a flight",
    "codeshares": "code shares",
    "surface": "trains and buses",
    "departures": "departures",
    "airports": "at other airports",
}

ClassTable = dict[str, dict[str, Annotated[float, Field(ge=0, le=86_400)]]]


class ListOptions(BaseModel):
    """How to read a flight list. Whatever is left at None is found out from the file."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    columns: dict[str, str] = Field(
        default_factory=dict,
        description="The column that holds a field, by name or by number from 1; 'none' ignores "
        f"the field. Fields: {', '.join(FIELDS)}.",
    )
    where: dict[str, str | list[str]] = Field(
        default_factory=dict,
        description="Read only the rows that have this value, or one of these, in this column.",
    )
    at: str | None = Field(
        default=None,
        description="The airport whose arrivals and departures to read, as the list writes it.",
    )
    from_time: str | None = Field(
        default=None,
        description="Read only flights that are due from this time of day, date, or date and time.",
    )
    to_time: str | None = Field(
        default=None,
        description="Read only flights that are due before this time, or until this date ends.",
    )
    keep: list[str] | str = Field(
        default_factory=list,
        description=f"Kinds of row that shall count too: {', '.join(KINDS_OF_ROW)}, or all.",
    )
    skip_untimed: bool = Field(
        default=False, description="Leave out rows without a time, in place of stopping at them."
    )
    skip_hidden: bool = Field(default=False, description="Leave out a workbook's hidden rows.")
    demand: float = Field(
        default=1.0,
        gt=0,
        le=100,
        description="A factor on the number of flights. They are copied or dropped at even steps.",
    )
    date_of: Literal["arrival", "departure"] | None = Field(
        default=None,
        description="Whose date the date column holds. Airlines give that of the departure.",
    )
    sheet: str | None = Field(
        default=None, description="The sheet of a workbook, by name or by number from 1."
    )
    encoding: str | None = Field(
        default=None, description="The text encoding of a flight list, such as cp1250."
    )
    decimal: Literal["point", "comma"] | None = Field(
        default=None, description="The decimal mark, where a number such as 1,250 reads two ways."
    )
    time_unit: Literal["s", "min", "h", "hhmm", "excel", "unix"] | None = Field(
        default=None,
        description="What times written as plain numbers are: s, min or h after midnight, hhmm "
        "(0830), excel (days) or unix (seconds since 1970).",
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        default=None, description="The order of day, month and year in dates such as 03/04/2025."
    )
    time_zone: str | None = Field(
        default=None,
        description="The zone of times without an offset, and of the clock times that are "
        "written, such as Europe/Prague. It accounts for clock changes.",
    )
    separation: str | ClassTable = Field(
        default="icao",
        description="icao, recat-eu, orly, or your own table of seconds by leading and following "
        "class: a CSV or xlsx file whose rows lead, or a mapping of mappings.",
    )
    approach_speed: float = Field(
        default=140.0,
        ge=50,
        le=300,
        description="The speed in knots that turns the distances of icao and recat-eu into times.",
    )
    radar_minimum: float = Field(
        default=3.0,
        ge=0,
        le=20,
        description="The least distance in NM between two landings under icao and recat-eu.",
    )
    minutes_before: float = Field(
        default=3.0,
        ge=0,
        le=10_080,
        description="A listed flight's window opens this many minutes before its target.",
    )
    minutes_after: float = Field(
        default=60.0,
        ge=0,
        le=10_080,
        description="A listed flight's window closes this many minutes after its target.",
    )

    def keeps(self, kind: str) -> bool:
        return kind in self.keep or "all" in self.keep

    @field_validator("keep")
    @classmethod
    def _known_kinds(cls, given: list[str] | str) -> list[str]:
        text = given if isinstance(given, str) else ",".join(given)
        kinds = [kind.strip().lower() for kind in text.split(",") if kind.strip()]
        for kind in kinds:
            if kind not in (*KINDS_OF_ROW, "all"):
                raise ValueError(unknown("kind of row", kind, [*KINDS_OF_ROW, "all"]))
        return kinds

    @field_validator("where", "from_time", "to_time", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        """Python and YAML give dates and truth values as such, where a list holds text."""
        if isinstance(value, dict):
            return {key: cls._as_text(entry) for key, entry in value.items()}
        if isinstance(value, list | tuple):
            return list(map(cls._as_text, value))
        is_typed = isinstance(value, numbers.Number | datetime.date | datetime.time)
        return str(value) if is_typed else value

    @field_validator("columns", mode="before")
    @classmethod
    def _known_fields(cls, columns: Any) -> Any:
        if not isinstance(columns, dict):
            return columns
        for field in columns:
            if str(field).lower() not in FIELDS:
                raise ValueError(unknown("field", field, FIELDS))
        return {field.lower(): "none" if name is None else name for field, name in columns.items()}
