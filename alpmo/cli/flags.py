"""Flags that several commands share, and the parsing of NAME=VALUE lists."""

import functools
import inspect
import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from alpmo.errors import InputError

InstanceArgument = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="A YAML or JSON instance, an OR-Library file, a flight list, or a catalogue name.",
    ),
]
Weights = Annotated[
    list[str] | None,
    typer.Option(metavar="A=W,B=W", help="Choose a schedule by these weights, not the knee."),
]
Limits = Annotated[
    list[str] | None,
    typer.Option(metavar="A=VALUE", help="Choose among schedules within this. Repeatable."),
]
Workers = Annotated[
    int | None,
    typer.Option(metavar="N", help="Processes on this machine; by default one for each core."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on a Dask cluster, as in tcp://host:8786."),
]
Timeout = Annotated[
    float | None,
    typer.Option(metavar="S", help="Kill and fail a run after this many seconds; others go on."),
]
Rerun = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME",
        help="Make the stored runs of this algorithm, policy or own objective again. Repeatable.",
    ),
]
ConfigFolder = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The folder; by default runs/CONFIG.")
]
DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Check the config and show the plan; write nothing.")
]

# One line for each field of InstanceOptions, which checks the values. Importing it to read its
# descriptions would make `alpmo --help` slow.
INSTANCE_FLAGS = {
    "runways": ("R", "The number of runways, or their names: 27L,27R."),
    "airport": ("FILE", "A YAML file with the runways and their rules, for any instance."),
    "max_shift": ("K", "The most places a landing may move from target order, or none."),
    "cross_separation": ("TIME", "The least time between landings on different runways."),
    "holding": ("TIME", "Open every window this much later. A TIME may have a unit: 90s, 2min."),
    "apron_early_rate": ("RATE", "Apron cost per time early. A RATE may have a unit: 30/min."),
    "apron_late_rate": ("RATE", "Apron cost per time late. By class: heavy=110/min,light=20/min."),
    "early_grace": ("TIME", "Earliness that is free of apron cost."),
    "late_grace": ("TIME", "Lateness that is free of apron cost."),
    "fuel_early_rate": ("RATE", "Fuel per time early."),
    "fuel_late_rate": ("RATE", "Fuel per time late."),
    "apron_late_steps": ("STEPS", "Late rates that rise with lateness: 5min:90/min,15min:200/min."),
    "fuel_late_steps": ("STEPS", "The same for fuel."),
    "name": ("TEXT", "The instance's name in results."),
    "columns": ("FIELD=NAME", "Flight lists: the column that holds a field. Repeatable."),
    "where": ("COLUMN=VALUE", "Flight lists: only the rows with this value. Repeatable."),
    "at": ("AIRPORT", "Flight lists: the airport whose arrivals and departures to read."),
    "from_time": ("TIME", "Flight lists: only flights from this time, date, or date and time."),
    "to_time": ("TIME", "Flight lists: only flights before this time, or until this date ends."),
    "keep": (
        "KINDS",
        "Flight lists: count these rows too: cancelled, diverted, repeats, codeshares, surface, "
        "departures, airports, or all.",
    ),
    "skip_untimed": ("", "Flight lists: leave out rows without a time."),
    "skip_hidden": ("", "Flight lists: leave out a workbook's hidden rows."),
    "demand": ("FACTOR", "Flight lists: scale the number of flights, as in 1.2."),
    "date_of": ("WHICH", "Flight lists: whether a date is that of the departure or the arrival."),
    "sheet": ("NAME", "Flight lists: the workbook's sheet, by name or number."),
    "encoding": ("NAME", "Flight lists: the text encoding, such as cp1250."),
    "decimal": ("MARK", "Flight lists: the decimal mark, point or comma."),
    "time_unit": ("UNIT", "Flight lists: what plain numbers are: s, min, h, hhmm, excel or unix."),
    "date_order": ("ORDER", "Flight lists: dmy, mdy or ymd."),
    "time_zone": ("ZONE", "Flight lists: the local time zone, such as Europe/Prague."),
    "separation": ("TABLE", "Flight lists: icao, recat-eu, orly, or a file with your own table."),
    "approach_speed": ("KNOTS", "Flight lists: the speed that turns distances into times."),
    "radar_minimum": ("NM", "Flight lists: the least distance between two landings."),
    "minutes_before": ("M", "Flight lists: how long before the target a window opens."),
    "minutes_after": ("M", "Flight lists: how long after the target a window closes."),
}

_REPEATABLE = ("columns", "where", "keep")


def with_instance_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Put the instance flags in the place of `command`'s parameter `options`.

    It then receives those that were given, as keywords for `read`.
    """

    @functools.wraps(command)
    def wrapped(**arguments: Any) -> None:
        flags = {name: arguments.pop(name) for name in INSTANCE_FLAGS}
        options = {name: _option(name, text) for name, text in flags.items() if text is not None}
        command(**arguments, options=options)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
    parameters = [*own, *map(_parameter, INSTANCE_FLAGS)]
    vars(wrapped)["__signature__"] = inspect.Signature(parameters)
    wrapped.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapped


def pairs(flag: str, entries: Iterable[str] | None) -> dict[str, str]:
    """The entries of a repeatable flag, each NAME=VALUE."""
    found: dict[str, str] = {}
    for entry in entries or ():
        name, equals, value = (part.strip() for part in entry.partition("="))
        if not (name and equals):
            raise InputError(f"{flag} takes NAME=VALUE, not '{entry}'")
        if name in found:
            raise InputError(f"{flag}: '{name}' is given twice")
        found[name] = value
    return found


def numbers_by_name(flag: str, entries: Iterable[str] | None) -> dict[str, float]:
    """Entries such as ``a=1,b=2``."""
    found = {}
    for name, text in pairs(flag, (p for entry in entries or () for p in entry.split(","))).items():
        try:
            found[name] = float(text)
        except ValueError:
            found[name] = math.nan
        if math.isnan(found[name]):
            raise InputError(f"{flag}: {name} must be a number, not '{text}'")
    return found


def flag_name(option: str) -> str:
    return "--column" if option == "columns" else "--" + option.replace("_", "-")


def _parameter(name: str) -> inspect.Parameter:
    metavar, description = INSTANCE_FLAGS[name]
    kind: Any = list[str] | None if name in _REPEATABLE else str | None if metavar else bool | None
    option = typer.Option(flag_name(name), metavar=metavar or None, help=description)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, option]
    )


def _option(name: str, given: Any) -> Any:
    if name == "columns":
        return pairs("--column", given)
    if name == "where":  # One column may be given several values.
        values: dict[str, list[str]] = {}
        for entry in given:
            ((column, value),) = pairs("--where", [entry]).items()
            values.setdefault(column, []).append(value)
        return values
    by_class = name.endswith(("_rate", "_grace")) and "=" in given
    return pairs(flag_name(name), given.split(",")) if by_class else given
