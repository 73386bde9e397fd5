"""``alpmo tune``"""

import textwrap
from pathlib import Path
from typing import Annotated

import typer

from alpmo.cli.console import print_table, say, tell
from alpmo.cli.flags import ConfigFolder, DryRun, Scheduler, Workers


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
    from alpmo.studies.tuning.workflow import FIGURES, TABLES, TUNED, tune

    report = tune(config, out=out, workers=workers, scheduler=scheduler)
    if report.verdict == "failed":
        tell(report.notes[0])
        raise typer.Exit(1)
    print_table(report.tables["response_sn"], f"{report.design}: mean S/N ratios, in dB")
    print_table(report.tables["anova_sn"], "Analysis of variance for S/N ratios")
    say("\nChosen: " + ", ".join(f"{key}={shown(value)}" for key, value in report.chosen.items()))
    for note in report.notes:
        say(textwrap.fill(note, 100, break_on_hyphens=False))
    say()
    for title, name in (("Campaign:", TUNED), ("Tables:", TABLES), ("Figures:", FIGURES)):
        say(f"{title:<11}{report.folder / name}")


def _show_plan(config: Path, out: Path | None) -> None:
    import pandas as pd

    from alpmo.execution.store import JobStore, default_folder
    from alpmo.studies.tuning.plan import plan_tuning, resumed

    plan, store = plan_tuning(config), JobStore(out or default_folder(config))
    trials, _ = resumed(plan.design_trials(), store, plan.algorithm.text)
    table = pd.DataFrame([plan.levels(row) for row in plan.design.rows.tolist()])
    table.index = pd.RangeIndex(1, len(table) + 1, name="setting")
    print_table(table, f"{plan.name}: {plan.design.name}, response {plan.response}")
    missing = sum(not store.holds(trial.job.key) for trial in trials)
    checks = 2 * len(plan.fresh_seeds) * len(plan.instances)
    say(f"\n{missing} of {len(trials)} runs to do, then {checks} to confirm, in {store.folder}")
