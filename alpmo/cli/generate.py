"""``alpmo generate``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from alpmo.cli.console import say, tell
from alpmo.cli.flags import numbers_by_name
from alpmo.errors import InputError


def _flag(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description)


def command(
    size: Annotated[int, _flag("N", "The number of aircraft.")] = 50,
    seed: Annotated[int, _flag("N", "The same seed gives the same traffic.")] = 0,
    load: Annotated[float, _flag("X", "Demand over each runway's capacity, outside peaks.")] = 0.8,
    mix: Annotated[
        str, _flag("CLASS=SHARE,...", "The shares of the wake classes.")
    ] = "heavy=0.2,medium=0.7,light=0.1",
    peaks: Annotated[int, _flag("N", "The number of evenly spread peaks.")] = 0,
    peak_load: Annotated[
        float | None, _flag("X", "The load at the top of a peak; by default 1.5 times the load.")
    ] = None,
    peak_minutes: Annotated[float, _flag("M", "A peak's length, foot to foot.")] = 60,
    scatter_minutes: Annotated[float, _flag("M", "A target's deviation from its slot.")] = 5,
    minutes_before: Annotated[float, _flag("M", "A window's extent before the target.")] = 5,
    minutes_after: Annotated[float, _flag("M", "A window's extent after the target.")] = 30,
    runways: Annotated[
        int | None, _flag("R", "How many runways share the traffic; by default 1, or the layout's.")
    ] = None,
    departures: Annotated[float, _flag("SHARE", "The share of the aircraft that depart.")] = 0,
    airport: Annotated[
        str | None, _flag("FILE", "A layout, or segregated, mixed-mode or close-parallel.")
    ] = None,
    airlines: Annotated[int, _flag("N", "Label the aircraft with this many airlines.")] = 0,
    name: Annotated[str | None, _flag("TEXT", "The instance's name in results.")] = None,
    out: Annotated[
        Path | None, _flag("FILE", "A .yaml or .json file; by default YAML to standard output.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
) -> None:
    """Write an instance of seeded random traffic."""
    from alpmo.files.yaml_writer import dump
    from alpmo.instances.document import to_document, write
    from alpmo.instances.generator import generate
    from alpmo.model.infeasibility import why_infeasible

    instance = generate(
        size,
        seed=seed,
        load=load,
        mix=numbers_by_name("--mix", [mix]),
        peaks=peaks,
        peak_load=peak_load,
        peak_minutes=peak_minutes,
        scatter_minutes=scatter_minutes,
        minutes_before=minutes_before,
        minutes_after=minutes_after,
        departures=departures,
        airport=airport,
        airlines=airlines,
        name=name,
        **({} if runways is None else {"runways": runways}),
    )
    if reason := why_infeasible(instance):
        tell(f"Warning: no schedule exists: {reason}. Lower --load, or raise --minutes-after.")
    document = to_document(instance)
    if out is None:
        say(dump(document).rstrip("\n"))
        return
    if out.is_file() and not force:
        same = dump(document, as_json=out.suffix.lower() == ".json").encode()
        if out.stat().st_size != len(same) or out.read_bytes() != same:
            raise InputError(f"{out}: this file exists, so it is left alone. --force replaces it.")
    write(instance, out)
    hours = (instance.target.max() - instance.target.min()) / 3600
    say(f"Wrote {len(instance):,} aircraft over {hours:.1f} hours to {out}")
