"""Stored runs of users' code, which may have read a value that has changed since.

A key covers the code, but no file or environment variable that the code reads while it runs. So a
resume says how many such runs it reuses, and ``rerun`` has them made again.
"""

import logging
import shlex
from collections.abc import Iterable, Sequence
from typing import Any

from alpmo.errors import InputError, unknown
from alpmo.execution.store import JobStore
from alpmo.studies.plan import PlannedRun, StudyPlan

Rerun = str | Sequence[str] | None

_log = logging.getLogger("alpmo")


def warn_of_reuse(runs: Iterable[PlannedRun], store: JobStore) -> None:
    """Say how many of these runs are stored and used the user's own code."""
    reused = {run.key: run.own_code for run in runs if run.own_code and store.holds(run.key)}
    if not reused:
        return
    names = list(dict.fromkeys(name for own in reused.values() for name in own))
    count = "1 stored run" if len(reused) == 1 else f"{len(reused)} stored runs"
    # A warning, because Python shows nothing less unless logging is set up.
    _log.warning(
        "Reused %s of your own code (%s). alpmo cannot see a file or an environment variable that "
        "the code reads. If one has changed, run them again with %s, or rerun=%r in Python.",
        count,
        ", ".join(names),
        " ".join(f"--rerun {shlex.quote(name)}" for name in names),
        names if names[1:] else names[0],
    )


def checked_names(plan: StudyPlan[Any], rerun: Rerun) -> set[str]:
    names = [] if rerun is None else [rerun] if isinstance(rerun, str) else rerun
    if not isinstance(names, list | tuple | set) or not all(isinstance(n, str) for n in names):
        raise InputError(f"rerun takes a name or a list of names, not {rerun!r}", "rerun")
    known = plan.rerun_names() if names else []
    for name in names:
        if name not in known:
            raise InputError(f"rerun: {unknown('name', name, known)}", "rerun")
    return set(names)


def set_aside(plan: StudyPlan[Any], store: JobStore, names: set[str]) -> None:
    """Move the runs that `names` mean out of the way, with all that was derived from them."""
    if not (keys := plan.outdated(store, names) if names else set()):
        return
    home = store.set_aside(keys, plan.report_files(store))
    _log.info("The old runs of %s and the report are now in %s.", ", ".join(sorted(names)), home)
