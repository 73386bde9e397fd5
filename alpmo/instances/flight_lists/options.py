"""What a user may say about a flight list. Each field is a flag and a configuration key."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from alpmo.errors import unknown
from alpmo.model.instance import COSTS

FIELDS = ("flight", "target", "date", "earliest", "latest", "type", "wake", "operation", *COSTS)

ClassTable = dict[str, dict[str, Annotated[float, Field(ge=0, le=86_400)]]]


class ListOptions(BaseModel):
    """How to read a flight list. Whatever is left at None is found out from the file."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    columns: dict[str, str] = Field(
        default_factory=dict,
        description="The column that holds a field, by name or by number from 1; 'none' ignores "
        f"the field. Fields: {', '.join(FIELDS)}.",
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

    @field_validator("columns", mode="before")
    @classmethod
    def _known_fields(cls, columns: Any) -> Any:
        if not isinstance(columns, dict):
            return columns
        for field in columns:
            if str(field).lower() not in FIELDS:
                raise ValueError(unknown("field", field, FIELDS))
        return {field.lower(): "none" if name is None else name for field, name in columns.items()}
