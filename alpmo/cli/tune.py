"""``alpmo tune``"""

from pathlib import Path
from typing import Annotated

import typer

from alpmo.cli.console import print_table, say, tell
from alpmo.cli.flags import ConfigFolder, DryRun, Scheduler, Workers
from alpmo.cli.studies import show_notes, show_paths, show_plan


def command(
    config: Annotated[Path, typer.Argument(metavar="CONFIG.yaml", help="The tuning.")],
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: ConfigFolder = None,
    dry_run: DryRun = False,
) -> None:
    """Tune an algorithm with a Taguchi design or a full grid.

    Running it again does only what is missing.
    """
    if dry_run:
        _show_plan(config, out)
        return
    from alpmo.studies.tuning.effects import shown
    from alpmo.studies.tuning.workflow import TUNED, tune

    report = tune(config, out=out, workers=workers, scheduler=scheduler)
    if report.verdict == "failed":
        tell(report.notes[0])
        raise typer.Exit(1)
    print_table(report.tables["response_sn"], f"{report.design}: mean S/N ratios, in dB")
    print_table(report.tables["anova_sn"], "Analysis of variance for S/N ratios")
    say("\nChosen: " + ", ".join(f"{key}={shown(value)}" for key, value in report.chosen.items()))
    show_notes(report.notes, prefix="")
    show_paths(report.folder, {"Campaign": TUNED})


def _show_plan(config: Path, out: Path | None) -> None:
    import pandas as pd

    from alpmo.studies.tuning.plan import plan_tuning

    plan = plan_tuning(config)
    table = pd.DataFrame([plan.levels(row) for row in plan.design.rows.tolist()])
    table.index = pd.RangeIndex(1, len(table) + 1, name="setting")
    print_table(table, f"{plan.name}: {plan.design.name}, response {plan.response}")
    show_plan(plan, out, "", f", then {len(plan.confirmation_runs({}))} to confirm")
