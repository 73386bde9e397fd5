"""Resuming after an upgrade that changed an algorithm, without mixing old runs with new ones."""

from collections.abc import Sequence

from alpmo.execution.jobs import Job
from alpmo.execution.store import JobStore


def of_one_revision(jobs: Sequence[Job], store: JobStore, name: str) -> tuple[list[str], list[str]]:
    """The keys of one algorithm's jobs under one revision, and what the user must know of that.

    If an earlier revision has finished every job, its runs are used: the study is complete, and
    its figures may be published. Otherwise all jobs belong to today's revision, since an earlier
    one cannot be run any more. Its stored runs stay in the folder.
    """
    current = 1 + min((len(job.earlier_keys) for job in jobs), default=0)
    notes = []
    for revision in range(1, current):
        keys = [job.earlier_keys[revision - 1] for job in jobs]
        stored = sum(map(store.holds, set(keys)))
        if stored == len(set(keys)):
            note = (
                f"The runs of {name} were made by its revision {revision}, and this alpmo has "
                f"revision {current}. To repeat them with that one, run into a new folder."
            )
            return keys, [note]
        if stored:
            notes.append(
                f"All runs of {name} are of its revision {current}. The {stored} stored runs of "
                f"revision {revision} are left out, so that no sample mixes the two. They stay in "
                "the folder, and a config that asks only for them still uses them."
            )
    return [job.key for job in jobs], notes
