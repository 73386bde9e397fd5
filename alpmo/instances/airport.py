"""An airport's layout: runways and their rules in a file of their own, for any instance."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator, Field

from alpmo.errors import InputError, unknown
from alpmo.files.format_version import check_format_version
from alpmo.files.validation import Location
from alpmo.files.yaml_file import load_yaml
from alpmo.instances.airport_application import LayoutApplication
from alpmo.instances.document_schema import AirportDocument
from alpmo.instances.stated_values import ErrorMaker
from alpmo.model.instance import Instance

# A layout uses the keys of an instance file, so the two share their format numbers.
FORMAT_VERSION = 2
EXAMPLES = {
    "segregated": "Two independent runways: one for arrivals, one for departures",
    "mixed-mode": "Two independent runways, each for arrivals and departures",
    "close-parallel": "Two runways for both, with separations between them",
}

AirportSource = Annotated[
    Annotated[str, Field(min_length=1)] | None,
    BeforeValidator(lambda value: os.fspath(value) if isinstance(value, os.PathLike) else value),
    Field(
        description="A YAML file with the runways and their rules, or one of the examples: "
        f"{', '.join(EXAMPLES)}."
    ),
]


@dataclass(frozen=True)
class Airport:
    """A layout. `fault` makes its errors, and `title` begins the note on what it changed."""

    document: AirportDocument
    fault: ErrorMaker
    title: str

    @property
    def runway_count(self) -> int | None:
        runways = self.document.runways
        return len(runways) if isinstance(runways, list) else runways

    def check_runways(self, runways: int | list[str]) -> None:
        """Refuse an option ``runways`` that disagrees with the layout."""
        if self.runway_count and runways not in (self.runway_count, self.document.runways):
            given, own = (
                ", ".join(r) if isinstance(r, list) else r for r in (runways, self.document.runways)
            )
            cause = f"the layout has its own runways ({own}), so leave out runways={given}"
            raise self.fault(("runways",), cause)

    def apply(self, instance: Instance) -> Instance:
        """The instance at this airport. Its notes say what changed."""
        return LayoutApplication(self.document, self.fault, instance).result(self.title)


def load_airport(source: str | os.PathLike[str]) -> Airport:
    """Read a layout's file, or one of the `EXAMPLES`. An existing file wins over a name."""
    path, name = Path(os.path.expanduser(source)), os.fspath(source).lower()  # noqa: PTH111
    if name in EXAMPLES and not os.path.isfile(path):  # noqa: PTH113
        path = Path(__file__).with_name("data") / "airports" / f"{name}.yaml"
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        hint = "" if path.suffix else f" It is also an {unknown('example', path.name, EXAMPLES)}"
        raise InputError(f"{path}: there is no such airport layout.{hint}", "airport")
    try:
        file = load_yaml(path)
        keys = file.data if isinstance(file.data, dict) else {}
        if isinstance(keys.get("format_version"), int | float):
            check_format_version(keys["format_version"], FORMAT_VERSION, path)
        if "aircraft" in keys:
            raise file.error(("aircraft",), "this is an instance: a layout lists no aircraft")
        document = file.validate(AirportDocument)
    except InputError as error:
        raise InputError(str(error), "airport") from error

    def fault(location: Location, cause: str) -> InputError:
        return InputError(str(file.error(location, cause)), "airport")

    return Airport(document, fault, f"Airport layout {document.name or path.stem}")
