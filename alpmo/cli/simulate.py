"""``alpmo simulate``"""

from pathlib import Path
from typing import Annotated

import typer

from alpmo.cli.flags import ConfigFolder, DryRun, Rerun, Scheduler, Timeout, Workers


def command(
    config: Annotated[Path, typer.Argument(metavar="CONFIG.yaml", help="The simulation.")],
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: ConfigFolder = None,
    timeout: Timeout = None,
    rerun: Rerun = None,
    dry_run: DryRun = False,
) -> None:
    """Compare policies on rolling-horizon arrivals under wind.

    Running it again does only what is missing.
    """
    from alpmo.cli.console import print_table, say
    from alpmo.cli.studies import exit_if_failed, show_notes, show_paths, show_plan
    from alpmo.studies.simulation.plan import plan_simulation

    plan = plan_simulation(config)
    if dry_run:
        show_plan(plan, out, rerun, plan.name)
        return
    from alpmo.studies.simulation.report import fuel_unit
    from alpmo.studies.simulation.tables import rounded_summary
    from alpmo.studies.simulation.workflow import complete_simulation
    from alpmo.studies.workflow import open_study

    with open_study(plan, out, workers, scheduler, timeout=timeout, rerun=rerun) as study:
        report = complete_simulation(plan, study)
    if not report.summary.empty:
        title = f"{plan.name}: means over scenarios and seeds; gains are on {plan.baseline}"
        print_table(rounded_summary(report.summary, fuel_unit(plan)), title)
        say("\nHolding, fuel and changes of place in the plan are per flight.")
    show_notes(report.notes)
    show_paths(report.folder)
    exit_if_failed(study.failed)
