"""``alpmo tune``"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from alpmo.cli.console import print_table, say, tell
from alpmo.cli.flags import ConfigFolder, DryRun, Rerun, Scheduler, Timeout, Workers
from alpmo.cli.studies import exit_if_failed, show_notes, show_paths, show_plan, store_as_planned

if TYPE_CHECKING:
    from alpmo.studies.tuning.plan import TuningPlan


def command(
    config: Annotated[Path, typer.Argument(metavar="CONFIG.yaml", help="The tuning.")],
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: ConfigFolder = None,
    timeout: Timeout = None,
    rerun: Rerun = None,
    dry_run: DryRun = False,
) -> None:
    """Tune an algorithm with a Taguchi design, a full grid or an adaptive design.

    The choice is then tested against the starting parameters. Running it again does only what is
    missing.
    """
    if dry_run:
        _show_plan(config, out, rerun)
        return
    from alpmo.studies.tuning.effects import spelled_out
    from alpmo.studies.tuning.report_files import PAGE
    from alpmo.studies.tuning.taguchi import with_plain_ranks
    from alpmo.studies.tuning.tuned_campaign import TUNED
    from alpmo.studies.tuning.workflow import tune

    report = tune(
        config, out=out, workers=workers, scheduler=scheduler, timeout=timeout, rerun=rerun
    )
    if report.verdict == "failed":
        tell(report.notes[0])
        raise typer.Exit(1)
    titles = {
        "response_sn": f"{report.design}: mean S/N ratios, in dB",
        "anova_sn": "Analysis of variance for S/N ratios",
        "prediction": "Predicted and observed",
    }
    for name, title in titles.items():
        if name in report.tables:
            table = report.tables[name]
            print_table(with_plain_ranks(table) if name == "response_sn" else table, title)
    if (trials := report.tables.get("trials")) is not None:
        records = trials.iloc[:, -2].dropna().drop_duplicates().index  # the best so far
        print_table(trials.loc[records].iloc[:, :-2], "Trials that beat all before them")
    say(f"\nChosen: {spelled_out(report.chosen)}")
    show_notes(report.notes, prefix="")
    show_paths(report.folder, {"Report": PAGE, "Campaign": TUNED})
    exit_if_failed(report.failed)


def _show_plan(config: Path, out: Path | None, rerun: Rerun) -> None:
    import pandas as pd

    from alpmo.studies.tuning.plan import plan_tuning

    plan = plan_tuning(config)
    title = f"{plan.name}: {plan.design_name}, response {plan.response}"
    finalists = 2 * len(plan.instances) * len(plan.selection_seeds)
    then = (
        "" if plan.design and plan.design.is_grid else f", up to {finalists} to select a finalist"
    )
    then += f", then {2 * len(plan.confirmation_runs(None))} to confirm"
    if not plan.design:
        _show_trials(plan, out, rerun, title, then)
        return
    table = pd.DataFrame([plan.setting(row) for row in plan.design.rows.tolist()])
    table.index = pd.RangeIndex(1, len(table) + 1, name="setting")
    print_table(table, title)
    show_plan(plan, out, rerun, "", then)


def _show_trials(plan: "TuningPlan", out: Path | None, rerun: Rerun, title: str, then: str) -> None:
    import pandas as pd

    from alpmo.studies.tuning.adaptive import check_factors, stored_trials
    from alpmo.studies.tuning.effects import shown

    check_factors(plan)
    values = [
        ", ".join(map(shown, factor)) if isinstance(factor, list) else str(factor)
        for factor in plan.factors.values()
    ]
    print_table(pd.DataFrame({"factor": list(plan.factors), "values": values}), title)
    config, store = plan.config, store_as_planned(plan, out, rerun)
    trials, coming = stored_trials(plan, store)
    left = config.trials - len(trials.finished) if coming else 0
    stored = sum(store.holds(run.key) for trial in coming for run in trial.runs)
    runs = left * len(plan.instances) * len(config.seeds) - stored
    say(f"\n{left} of {config.trials} trials to do: up to {runs} runs{then}, in {store.folder}")
