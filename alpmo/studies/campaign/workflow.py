"""A campaign from its config to its report."""

import logging
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from alpmo.execution.progress import share_progress
from alpmo.studies.campaign.certify import proof_jobs
from alpmo.studies.campaign.manifest import save_plan
from alpmo.studies.campaign.plan import CampaignPlan, plan_campaign
from alpmo.studies.source import ConfigSource
from alpmo.studies.workflow import OpenStudy, open_study

if TYPE_CHECKING:
    from alpmo.studies.campaign.stored_report import Report


def run(
    config: ConfigSource,
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    timeout: float | None = None,
    rerun: str | Sequence[str] | None = None,
) -> "Report":
    """Run what a campaign's folder lacks, then write its report.

    Parameters
    ----------
    config
        The campaign's YAML file, or a dict with the same keys. An import path in it runs that
        code. A dict may also hold objects; see the notes.
    out
        The folder; by default ``runs/NAME`` for the config ``NAME.yaml``. For a dict, NAME is its
        ``name``, or else "campaign".
    workers
        Processes on this machine; by default one for each core.
    scheduler
        The address of a Dask scheduler, to run on its cluster instead.
    progress
        Whether to show a bar on a terminal or in a notebook.
    timeout
        Seconds after which a run is killed and fails. It overrides the config's ``timeout``.
    rerun
        Make the stored runs of these names again: an algorithm, its label, or an objective of your
        own. The old runs move to ``replaced/N`` in the folder, with the proofs and the report. If
        this is cut short, go on without ``rerun``.

    Returns
    -------
    Report
        A run that fails raises nothing: it is logged, and has the status "failed" in ``runs``.

    Notes
    -----
    In a dict, an `Instance` can stand wherever a file's name can. An `Algorithm`, as a class or an
    object, can stand wherever an algorithm's name can. An objective can be a function, a
    `convex_cost`, or ``{"its name": function}``. A lambda without a name is called ``objective_N``,
    after its place in the list. Paths, tuples, ranges and NumPy values are accepted too.

    Your own code may come from a notebook, a script or a module. It is sent to the workers as it is
    in memory, and each run gets a fresh copy. Its stored runs are used again while that code stays
    the same, with every function, class and variable that it uses. Comments, docstrings and line
    numbers do not count. Another minor version of Python repeats these runs.

    alpmo cannot see what your code reads while it runs, such as a file. Read the file first, and
    let the code use the variable, or give ``rerun`` when the file has changed. A variable that
    differs each time, such as an unseeded random generator, makes the runs repeat each time.
    Installed packages are not sent, so the workers of a cluster need them too, and the same minor
    version of Python. Of an installed package, only the file that defines what you use is checked
    for changes.

    Examples
    --------
    >>> def spread(instance, times):
    ...     return (times - instance.target).std(axis=1)
    >>> config = {
    ...     "instances": [alpmo.generate(20, seed=1)],
    ...     "objectives": ["delay", spread],
    ...     "algorithms": ["nsga2", "mopso"],
    ...     "seeds": 5,
    ... }
    >>> alpmo.run(config).fronts
    """
    from alpmo.studies.campaign.report import report

    plan = plan_campaign(config, out)
    with open_study(plan, out, workers, scheduler, progress, timeout, rerun) as study:
        complete_campaign(plan, study)
        with share_progress("Drawing", progress) as drawn:
            return report(study.store.folder, progress=drawn)


def complete_campaign(plan: CampaignPlan, study: OpenStudy) -> None:
    """Make the runs and then the proofs that are not stored yet."""
    if warning := plan.seed_warning:
        logging.getLogger("alpmo").warning("%s", warning)
    save_plan(study.store, plan)
    study.warn_of_reuse(plan.runs)
    study.complete([run for run in plan.runs if run.method])
    study.execute(proof_jobs(study.store, plan), "proof")
