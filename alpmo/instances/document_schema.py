"""The keys of an instance file, some of which airport layouts and options share."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictStr, WithJsonSchema

from alpmo.instances.quantities import Quantity
from alpmo.model.clock import Clock
from alpmo.model.instance import MAX_AIRCRAFT, MAX_RUNWAYS


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int | float) else value


def _two(first: str, second: str) -> BeforeValidator:
    def checked(value: Any) -> Any:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ValueError(f"give [{first}, {second}], not {str(value)[:40]}")
        return value

    return BeforeValidator(checked)


_Row = Annotated[list[Quantity], Field(fail_fast=True)]
_Matrix = Annotated[list[_Row], Field(fail_fast=True)]
StatedTable = Quantity | dict[str, _Row | dict[str, Quantity]] | _Matrix
StatedSteps = list[Annotated[list[Quantity], _two("lateness", "rate")]]
# Runways and ids are text, even where they count from 1, so that 02 stays as it was written.
_Name = Annotated[StrictStr, WithJsonSchema({"type": ["string", "integer"]})]
IdPair = Annotated[list[_Name], _two("first", "second")]
RunwayNames = Annotated[list[_Name], Field(min_length=1, max_length=MAX_RUNWAYS)]
RunwayCount = Annotated[int, Field(ge=1, le=MAX_RUNWAYS)]
TimeUnit = Literal["s", "min", "h", ""]


class Section(BaseModel):
    """A part of a file, in which an unknown key is a fault."""

    model_config = ConfigDict(extra="forbid")


class RunwayPairEntry(Section):
    """Two runways that depend on each other."""

    between: Annotated[list[_Name], _two("runway", "runway")]
    separation: StatedTable


class ClosureEntry(Section):
    """A time for which a runway is closed."""

    runway: _Name
    start: Quantity = Field(alias="from")
    end: Quantity = Field(alias="to")


class SharedValues(Section):
    """What aircraft can share, by class or altogether."""

    before: Quantity | None = None
    after: Quantity | None = None
    apron_early_rate: Quantity | None = None
    apron_late_rate: Quantity | None = None
    early_grace: Quantity | None = None
    late_grace: Quantity | None = None
    fuel_early_rate: Quantity | None = None
    fuel_late_rate: Quantity | None = None
    apron_late_steps: StatedSteps | None = None
    fuel_late_steps: StatedSteps | None = None
    runways: Annotated[RunwayNames, BeforeValidator(_as_list)] | None = None
    operation: Literal["arrival", "departure"] | None = None


class AircraftEntry(SharedValues):
    """One aircraft."""

    id: str | None = None
    wake: str | None = Field(default=None, alias="class")
    earliest: Quantity | None = None
    target: Quantity
    latest: Quantity | None = None
    route: str | None = None
    airline: str | None = None
    labels: dict[str, str | None] | None = None


class InstanceDocument(Section):
    """A whole instance file."""

    format_version: int = 1
    name: str | None = None
    notes: list[str] = Field(default_factory=list)
    time_unit: TimeUnit = ""
    apron_unit: str = ""
    fuel_unit: str = ""
    clock: Clock | None = None
    runways: int | RunwayNames = 1
    cross_separation: Quantity | list[RunwayPairEntry] = 0.0
    closures: list[ClosureEntry] = Field(default_factory=list)
    precedence: list[IdPair] = Field(default_factory=list)
    holding: Quantity = 0.0
    max_shift: int | Literal["none"] | None = None
    class_order: list[str] | None = None
    separation: StatedTable
    defaults: SharedValues = SharedValues()
    classes: dict[str, SharedValues] = Field(default_factory=dict)
    aircraft: list[AircraftEntry] = Field(min_length=1, max_length=MAX_AIRCRAFT)


class AirportDocument(Section):
    """A whole layout file. What it leaves out stays as the instance has it."""

    format_version: int = 1
    name: str | None = None
    notes: list[str] = Field(default_factory=list)
    time_unit: TimeUnit = ""
    runways: RunwayCount | RunwayNames | None = None
    separation: StatedTable | None = None
    cross_separation: Quantity | list[RunwayPairEntry] | None = None
    closures: list[ClosureEntry] = Field(default_factory=list)
    defaults: SharedValues = SharedValues()
    arrivals: SharedValues = SharedValues()
    departures: SharedValues = SharedValues()
    classes: dict[str, SharedValues] = Field(default_factory=dict)


def with_names_as_text(value: Any, key: str = "") -> Any:
    """Python values for these keys, with numbers turned into text where they name something.

    A file needs none of this, since its reader knows how each number was written.
    """
    if isinstance(value, dict):
        return {name: with_names_as_text(item, name) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [with_names_as_text(item, "runway" if key == "runways" else key) for item in value]
    return str(value) if key in ("runway", "between", "precedence") and value is not None else value
