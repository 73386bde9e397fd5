"""Results held in memory, as a set of runs."""

from collections.abc import Iterable, Mapping
from dataclasses import fields

from alpmo.analysis.run_set import RunRecord, RunSet
from alpmo.errors import InputError
from alpmo.model.instance import Instance
from alpmo.solving.result import Result

Results = Result | Iterable[Result]
_SHARED = {entry.name for entry in fields(RunRecord)} & {entry.name for entry in fields(Result)}


def run_set_of(results: Results | Mapping[str, Results]) -> RunSet:
    """Grouped by the mapping's labels, or else by algorithm, and by the instances' content."""
    if isinstance(results, Mapping):
        named = [(str(label), one) for label, group in results.items() for one in _listed(group)]
    else:
        named = [(one.algorithm, one) for one in _listed(results)]
    if len({one.objectives for _, one in named}) != 1:
        raise InputError("give one result or more, all with the same objectives")
    named = _split_by_revision(named)
    labels: dict[str, str] = {}
    instances: dict[str, Instance] = {}
    for _, one in named:
        if one.instance.fingerprint not in labels:
            name = one.instance.name
            label = f"{name} ({len(instances) + 1})" if name in instances else name
            labels[one.instance.fingerprint], instances[label] = label, one.instance
    return RunSet(
        name="Results",
        objectives=named[0][1].objectives,
        instances=instances,
        algorithms=tuple(dict.fromkeys(label for label, _ in named)),
        runs=tuple(_record(one, labels[one.instance.fingerprint], label) for label, one in named),
    )


def _split_by_revision(named: list[tuple[str, Result]]) -> list[tuple[str, Result]]:
    """Two revisions of an algorithm are two methods, so they never share a label."""
    revisions: dict[str, set[int]] = {}
    for label, one in named:
        revisions.setdefault(label, set()).add(one.revision)
    return [
        (f"{label} (revision {one.revision})" if len(revisions[label]) > 1 else label, one)
        for label, one in named
    ]


def _listed(results: Results) -> list[Result]:
    listed = list(results) if isinstance(results, Iterable) else [results]
    if not all(isinstance(one, Result) for one in listed):
        raise InputError("expected results, as alpmo.solve returns them, or a campaign's report")
    return listed


def _record(result: Result, instance: str, algorithm: str) -> RunRecord:
    facts = {name: getattr(result, name) for name in _SHARED}
    facts.update(instance=instance, algorithm=algorithm)
    return RunRecord(**facts, load=lambda: result)
