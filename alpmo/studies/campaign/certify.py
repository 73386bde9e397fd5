"""Proving, once for each instance of a campaign, how good its fronts can be."""

import functools
import logging
from collections.abc import Iterator

import numpy as np

from alpmo.execution.jobs import Job, Output
from alpmo.execution.store import JobStore
from alpmo.execution.user_code import Reference, importable
from alpmo.model.front import nondominated
from alpmo.model.instance import Instance
from alpmo.model.schedules import Schedules
from alpmo.studies.campaign.plan import CampaignPlan

_log = logging.getLogger("alpmo")

_MOST_SCHEDULES = 1000


def proof_jobs(store: JobStore, plan: CampaignPlan) -> Iterator[Job]:
    """The proofs that are not stored yet. One stays valid whatever runs are added later."""
    for label, key in plan.proofs.items():
        if store.holds(key):
            continue
        instance = plan.instances[label]
        keys = [run.key for run in plan.runs if run.instance == label and run.method]
        known, seconds = _best_schedules(store, keys, instance), plan.config.certify_time_limit
        if len(known):
            work = functools.partial(_prove, instance, plan.objective_code, known, seconds)
            yield Job(key, f"the proof for {label}", work)
        else:
            _log.warning("%s is not certified: no run has a schedule to start from.", label)


def _prove(
    instance: Instance,
    objectives: tuple[Reference, ...],
    known: Schedules,
    time_limit: float | None,
) -> Output:
    from alpmo.certificates.proof import prove

    with importable(objectives) as specs:
        proof = prove(instance, specs, known, time_limit=time_limit, threads=1)
    return Output({"proof": proof.to_dict()})


def _best_schedules(store: JobStore, keys: list[str], instance: Instance) -> Schedules:
    """The front pooled over these runs. Only the schedules that are on it are ever held."""
    fronts = {key: run.arrays["points"] for key in keys if (run := store.read(key, ("points",)))}
    if not any(map(len, fronts.values())):
        return Schedules.none(len(instance))
    points = np.vstack(list(fronts.values()))
    best = nondominated(points)
    extremes = best[points[best].argmin(axis=0)]
    chosen = np.zeros(len(points), bool)
    chosen[best[:: 1 + len(best) // _MOST_SCHEDULES]] = chosen[extremes] = True
    ends = np.cumsum([len(front) for front in fronts.values()])
    parts = []
    for key, rows in zip(fronts, np.split(chosen, ends[:-1]), strict=True):
        if rows.any() and (run := store.read(key, ("times", "runway"))):
            parts.append(Schedules(run.arrays["times"], run.arrays["runway"])[rows])
    return Schedules.joined(parts, len(instance))
