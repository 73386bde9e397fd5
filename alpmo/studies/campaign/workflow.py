"""A campaign from its config to its report."""

import functools
import logging
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from alpmo.execution.executor import check_workers, execute
from alpmo.execution.progress import share_progress
from alpmo.execution.store import JobStore, default_folder, open_store
from alpmo.studies.campaign.certify import proof_jobs
from alpmo.studies.campaign.manifest import KIND, save_plan
from alpmo.studies.campaign.plan import CampaignPlan, plan_campaign
from alpmo.studies.runs import Solve

if TYPE_CHECKING:
    import pandas as pd

    from alpmo.studies.campaign.report import Report


def run(
    config: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> "Report":
    """Run what a campaign's folder lacks, then write its report.

    Parameters
    ----------
    config
        The campaign's YAML file. An import path in it runs that code.
    out
        The folder; by default ``runs/NAME`` for the config ``NAME.yaml``.
    workers
        Processes on this machine; by default one for each core.
    scheduler
        The address of a Dask scheduler, to run on its cluster instead.
    progress
        Whether to show a bar on a terminal or in a notebook.

    A run that fails raises nothing: it is logged, and has the status "failed" in ``runs``.
    """
    from alpmo.studies.campaign.report import report

    folder = campaign_folder(config, out)
    with (
        open_campaign(config, folder, workers, scheduler, progress),
        share_progress("Drawing", progress) as drawn,
    ):
        return report(folder, progress=drawn)


def campaign_folder(config: str | os.PathLike[str], out: str | os.PathLike[str] | None) -> Path:
    return default_folder(config) if out is None else Path(out)


@contextmanager
def open_campaign(
    config: str | os.PathLike[str],
    folder: Path,
    workers: int | None,
    scheduler: str | None,
    progress: bool = True,
) -> Iterator[list[str]]:
    """Complete the runs and proofs; gives the labels of those that failed, the lock still held."""
    check_workers(workers, scheduler)
    plan = plan_campaign(config)
    with open_store(folder, KIND) as store:
        plan.resume_from(store)
        for note in plan.revision_notes:
            logging.getLogger("alpmo").info("%s", note)
        save_plan(store, plan)
        complete = functools.partial(
            execute, store=store, workers=workers, scheduler=scheduler, progress=progress
        )
        runs = complete(plan.jobs)
        proofs = complete(proof_jobs(store, plan), noun="proof")
        yield runs.failed + proofs.failed


def plan_table(plan: CampaignPlan, folder: Path) -> "pd.DataFrame":
    """A row for each instance and algorithm: its budget, and how many runs are left to do."""
    import pandas as pd

    store = JobStore(folder)
    budgets = {job.key: job.work.budget for job in plan.jobs if isinstance(job.work, Solve)}
    runs, missing = Counter[tuple[str, str, str]](), Counter[tuple[str, str, str]]()
    for entry in plan.runs:
        budget = budgets.get(entry.key)
        row = (entry.instance, entry.algorithm, str(budget or "computed elsewhere"))
        runs[row] += 1
        missing[row] += budget is not None and not store.holds(entry.key)
    return pd.DataFrame(
        [(*row, count, missing[row]) for row, count in runs.items()],
        columns=["instance", "algorithm", "budget", "runs", "to do"],
    )
