"""A simulation from its config to its report."""

import os
from collections.abc import Sequence

from alpmo.studies.simulation.plan import SimulationPlan, plan_simulation
from alpmo.studies.simulation.report import SimulationReport, write_report
from alpmo.studies.source import ConfigSource
from alpmo.studies.workflow import OpenStudy, open_study


def simulate(
    config: ConfigSource,
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    timeout: float | None = None,
    rerun: str | Sequence[str] | None = None,
) -> SimulationReport:
    """Simulate the arrivals that a folder lacks, then write its tables and figure.

    Parameters
    ----------
    config
        The simulation's YAML file, or a dict with the same keys, which may hold `Instance` objects.
        The default folder of a dict is ``runs/NAME`` for its ``name``, or else ``runs/simulation``.
    out, workers, scheduler, progress, timeout, rerun
        As for `run`. Stored runs are reused in the same way.

    Returns
    -------
    SimulationReport
        A run that fails raises nothing: it is logged, and has the status "failed" in ``runs``.
    """
    plan = plan_simulation(config)
    with open_study(plan, out, workers, scheduler, progress, timeout, rerun) as study:
        return complete_simulation(plan, study)


def complete_simulation(plan: SimulationPlan, study: OpenStudy) -> SimulationReport:
    study.store.write_json(plan.manifest_name, plan.manifest())
    study.complete(plan.runs)
    return write_report(plan, study.store)
