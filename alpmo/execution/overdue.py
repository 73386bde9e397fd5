"""Naming the runs that take far longer than expected, since one that hangs says nothing itself."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from alpmo.execution.jobs import Job
from alpmo.execution.store import JobStore

#: No run is overdue sooner, whatever is expected of it.
MARGIN_SECONDS = 10.0
_TIMES_THE_LIMIT, _TIMES_THE_OTHERS = 2, 5
_SECONDS_IF_UNKNOWN = 60.0
_TIMES_UNTIL_REPEATED = 4

_log = logging.getLogger("alpmo")


class OverdueRuns:
    """Compares running jobs with their time limit, and with the stored jobs of their series."""

    def __init__(self, jobs: Iterable[Job], store: JobStore, timeout: float | None) -> None:
        self._store, self._timeout = store, timeout
        self._jobs = {job.key: job for job in jobs if job.series}
        self._unread: dict[str, set[str]] = defaultdict(set)
        for job in self._jobs.values():
            self._unread[job.series].add(job.key)
        self._longest: dict[str, float] = {}
        self._silent_until: dict[str, float] = {}

    def warn(self, running: Mapping[str, float]) -> None:
        """Log the jobs that are overdue, given the seconds that each has run. Repeats grow rare."""
        for key, seconds in running.items():
            if key not in self._jobs or seconds < self._silent_until.get(key, MARGIN_SECONDS):
                continue
            job = self._jobs[key]
            due, reason = self._expectation(job)
            if seconds > due:
                self._silent_until[key] = _TIMES_UNTIL_REPEATED * seconds
                advice = "If it hangs, press Ctrl-C and set 'timeout' in the config, or --timeout."
                if self._timeout and self._timeout < math.inf:
                    advice = f"The timeout stops it at {self._timeout:g} s."
                _log.warning("%s has run for %.0f s%s. %s", job.label, seconds, reason, advice)

    def _expectation(self, job: Job) -> tuple[float, str]:
        """The seconds after which the job is overdue, and why."""
        known = []
        if limit := job.time_limit:
            known.append((_TIMES_THE_LIMIT * limit, f"its time limit is {limit:g} s"))
        if (longest := self._longest_stored(job.series)) is not None:
            reason = f"its other seeds took at most {math.floor(longest) + 1} s"
            known.append((_TIMES_THE_OTHERS * longest, reason))
        if not known:
            return _SECONDS_IF_UNKNOWN, " so far"
        seconds, reason = min(known)
        return seconds + MARGIN_SECONDS, f" and is overdue: {reason}"

    def _longest_stored(self, series: str) -> float | None:
        for key in list(self._unread[series]):
            if output := self._store.read(key, ()):
                self._unread[series].remove(key)
                seconds = output.facts.get("measures", output.facts)["seconds"]
                self._longest[series] = max(seconds, self._longest.get(series, 0.0))
        return self._longest.get(series)
