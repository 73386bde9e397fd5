"""``alpmo run``"""

from pathlib import Path
from typing import Annotated

import typer

from alpmo.cli.flags import ConfigFolder, DryRun, Scheduler, Workers


def command(
    config: Annotated[Path, typer.Argument(metavar="CONFIG.yaml", help="The campaign.")],
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: ConfigFolder = None,
    dry_run: DryRun = False,
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Only run; `alpmo report` can follow later.")
    ] = False,
) -> None:
    """Run a campaign, then write its report.

    Running it again does only what is missing.
    """
    from alpmo.cli.console import progress_bar, say, tell
    from alpmo.studies.campaign.workflow import campaign_folder, open_campaign

    folder = campaign_folder(config, out)
    if dry_run:
        _show_plan(config, folder)
        return
    with open_campaign(config, folder, workers, scheduler) as failed:
        if no_report:
            say(f"The runs are in {folder}")
        else:
            from alpmo.cli.report import show
            from alpmo.studies.campaign.report import report

            with progress_bar("Drawing") as progress:
                written = report(folder, progress=progress)
            show(written)
    if failed:
        more = f" and {len(failed) - 3} more" if len(failed) > 3 else ""
        tell(f"Failed: {'; '.join(failed[:3])}{more}. Running again retries only these.")
        raise typer.Exit(1)


def _show_plan(config: Path, folder: Path) -> None:
    from alpmo.cli.console import print_table, say
    from alpmo.execution.store import JobStore
    from alpmo.studies.campaign.plan import plan_campaign
    from alpmo.studies.campaign.workflow import plan_table

    plan = plan_campaign(config)
    plan.resume_from(JobStore(folder))
    table = plan_table(plan, folder)
    print_table(table, f"{plan.name}: {', '.join(plan.objectives)}")
    say(f"\n{table['to do'].sum()} of {table['runs'].sum()} runs to do, in {folder}")
    for note in plan.revision_notes:
        say(note)
    if plan.proofs:
        missing = sum(not JobStore(folder).holds(key) for key in plan.proofs.values())
        say(f"{missing} of {len(plan.proofs)} proofs to do")
