"""``alpmo check``."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from alpmo.cli.console import print_table, say, tell
from alpmo.cli.flags import InstanceArgument, pairs, with_instance_flags

_SHOWN = 20


@with_instance_flags
def command(
    source: InstanceArgument,
    schedule: Annotated[
        Path,
        typer.Argument(
            metavar="SCHEDULE",
            help="A table of aircraft and landing_time, with runway and solution where there are "
            "several; or a result folder.",
        ),
    ],
    *,
    everything: Annotated[
        bool, typer.Option("--all", help=f"Show every schedule, not the first {_SHOWN}.")
    ] = False,
    schedule_columns: Annotated[
        list[str] | None,
        typer.Option(
            "--schedule-column",
            metavar="FIELD=NAME",
            help="The schedule's column for aircraft, landing_time, runway or solution.",
        ),
    ] = None,
    options: dict[str, Any],
) -> None:
    """Audit anyone's schedules and compute their objectives.

    Give the instance the same flags as when it was solved.
    """
    from alpmo.cli.summary import instance_line
    from alpmo.instances.read import read
    from alpmo.solving.audit import MAX_FAULTS, check

    columns = pairs("--schedule-column", schedule_columns)
    # A flight list has none of these fields, so under --column they can only mean the schedule's.
    for field in {"aircraft", "landing_time", "solution"} & set(options.get("columns", ())):
        columns.setdefault(field, options["columns"].pop(field))
    instance = read(source, **options)
    audit = check(instance, schedule, columns=columns)
    total, most = len(audit.table), None if everything else _SHOWN
    say(instance_line(instance))
    table = audit.table.sort_values("safe", kind="stable").iloc[:most]
    print_table(table.assign(safe=table["safe"].map({True: "yes", False: "NO"})))
    if len(table) < total:
        say(f"... and {total - len(table):,} more; --all shows them.")
    for solution, faults in list(audit.faults.items())[:most]:
        say(f"\nSolution {solution}:")
        say("\n".join(f"  {fault}" for fault in faults[:most]))
        if len(faults[:most]) < len(faults) or len(faults) == MAX_FAULTS:
            say("  ... and more")
    if audit.safe:
        say("\nThe schedule is safe." if total == 1 else f"\nAll {total:,} schedules are safe.")
        return
    unsafe = f"{len(audit.faults):,} of {total:,} schedules are"
    say(f"\n{'The schedule is' if total == 1 else unsafe} NOT safe.")
    missing = re.compile(rf" uses runway -?\d+ of {instance.runways}$")
    if any(missing.search(fault) for faults in audit.faults.values() for fault in faults):
        tell("Runways count from 1, and --runways says how many there are.")
    raise typer.Exit(1)
