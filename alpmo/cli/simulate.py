"""``alpmo simulate``"""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from alpmo.cli.flags import ConfigFolder, DryRun, Scheduler, Workers

if TYPE_CHECKING:
    from alpmo.studies.simulation.plan import SimulationPlan
    from alpmo.studies.simulation.report import SimulationReport


def command(
    config: Annotated[Path, typer.Argument(metavar="CONFIG.yaml", help="The simulation.")],
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: ConfigFolder = None,
    dry_run: DryRun = False,
) -> None:
    """Compare policies on rolling-horizon arrivals under wind.

    Running it again does only what is missing.
    """
    from alpmo.execution.store import default_folder
    from alpmo.studies.simulation.plan import plan_simulation

    plan, folder = plan_simulation(config), out or default_folder(config)
    if dry_run:
        _show_plan(plan, folder)
        return
    from alpmo.cli.console import tell
    from alpmo.studies.simulation.workflow import carry_out

    report = carry_out(plan, folder, workers, scheduler)
    _show(plan, report)
    if failed := int((report.runs["status"] != "finished").sum()):
        tell(f"Failed: {failed} of {len(report.runs)} runs. Running again retries only these.")
        raise typer.Exit(1)


def _show_plan(plan: "SimulationPlan", folder: Path) -> None:
    import pandas as pd

    from alpmo.cli.console import print_table, say
    from alpmo.execution.store import JobStore

    store = JobStore(folder)
    plan = plan.resumed_from(store)
    sizes = {name: len(scenario.flights) for name, scenario in plan.scenarios.items()}
    runs = pd.DataFrame(
        [
            (r.scenario, sizes[r.scenario], r.policy, 1, not store.holds(r.job.key))
            for r in plan.runs
        ],
        columns=["scenario", "flights", "policy", "runs", "to do"],
    )
    table = runs.groupby(["scenario", "flights", "policy"], sort=False).sum().reset_index()
    print_table(table, plan.name)
    say(f"\n{table['to do'].sum()} of {len(runs)} runs to do, in {folder}")


def _show(plan: "SimulationPlan", report: "SimulationReport") -> None:
    from alpmo.cli.console import print_table, say
    from alpmo.studies.simulation.report import FIGURES, SCHEDULES, TABLES, fuel_unit
    from alpmo.studies.simulation.tables import rounded_summary

    if not report.summary.empty:
        title = f"{plan.name}: means over scenarios and seeds; gains are on {plan.baseline}"
        print_table(rounded_summary(report.summary, fuel_unit(plan)), title)
        say("\nHolding, fuel and changes of place in the plan are per flight.")
    for note in report.notes:
        say(textwrap.fill(f"Note: {note}", 100, subsequent_indent="  ", break_on_hyphens=False))
    say()
    for name in (TABLES, FIGURES, SCHEDULES):
        if any((report.folder / name).glob("*")):
            say(f"{name.capitalize() + ':':<11}{report.folder / name}")
