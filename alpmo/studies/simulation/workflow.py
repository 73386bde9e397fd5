"""A simulation from its config to its report."""

import os
from pathlib import Path

from alpmo.execution.executor import check_workers, execute
from alpmo.execution.store import default_folder, open_store
from alpmo.studies.simulation.plan import SimulationPlan, plan_simulation
from alpmo.studies.simulation.report import SimulationReport, write_report

_KIND, _MANIFEST = "simulation", "simulation.json"


def simulate(
    config: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> SimulationReport:
    """Simulate the arrivals that a folder lacks, then write its tables and figure.

    Parameters
    ----------
    config
        The simulation's YAML file.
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
    folder = default_folder(config) if out is None else Path(out)
    return carry_out(plan_simulation(config), folder, workers, scheduler, progress)


def carry_out(
    plan: SimulationPlan,
    folder: Path,
    workers: int | None,
    scheduler: str | None,
    progress: bool = True,
) -> SimulationReport:
    check_workers(workers, scheduler)
    with open_store(folder, _KIND) as store:
        plan = plan.resumed_from(store)
        store.write_json(_MANIFEST, plan.manifest())
        store.write_file("config.yaml", plan.config_text.encode())
        jobs = (run.job for run in plan.runs)
        execute(jobs, store, workers=workers, scheduler=scheduler, progress=progress)
        return write_report(plan, store)
