"""``alpmo run``"""

from pathlib import Path
from typing import Annotated

import typer

from alpmo.cli.flags import ConfigFolder, DryRun, Rerun, Scheduler, Timeout, Workers


def command(
    config: Annotated[Path, typer.Argument(metavar="CONFIG.yaml", help="The campaign.")],
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: ConfigFolder = None,
    timeout: Timeout = None,
    rerun: Rerun = None,
    dry_run: DryRun = False,
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Only run; `alpmo report` can follow later.")
    ] = False,
) -> None:
    """Run a campaign, then write its report.

    Running it again does only what is missing.
    """
    from alpmo.cli.console import progress_bar, say
    from alpmo.cli.studies import exit_if_failed, show_notes, show_plan
    from alpmo.studies.campaign.plan import plan_campaign
    from alpmo.studies.campaign.workflow import complete_campaign
    from alpmo.studies.workflow import open_study

    plan = plan_campaign(config)
    if dry_run:
        store = show_plan(plan, out, rerun, f"{plan.name}: {', '.join(plan.objectives)}")
        if plan.proofs:
            missing = sum(not store.holds(key) for key in plan.proofs.values())
            say(f"{missing} of {len(plan.proofs)} proofs to do")
        if warning := plan.seed_warning:
            show_notes([warning], prefix="Warning: ")
        return
    with open_study(plan, out, workers, scheduler, timeout=timeout, rerun=rerun) as study:
        complete_campaign(plan, study)
        if no_report:
            say(f"The runs are in {study.store.folder}")
        else:
            from alpmo.cli.report import show
            from alpmo.studies.campaign.report import report

            with progress_bar("Drawing") as progress:
                written = report(study.store.folder, progress=progress)
            show(written)
    exit_if_failed(study.failed)
