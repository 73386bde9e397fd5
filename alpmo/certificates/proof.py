"""A proof about an instance, and the certificate that it gives to any front."""

from collections.abc import Collection, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Self

import moocore
import numpy as np

from alpmo.algorithms.milp.process import closing_processes
from alpmo.certificates.deadline import Deadline
from alpmo.certificates.enclosure import BATCH, Enclosure
from alpmo.certificates.region import Cut, open_volume
from alpmo.certificates.trust import PROOF_REVISION, marked
from alpmo.certificates.weighted_bound import METHODS, BoundEffort, BoundProver
from alpmo.errors import InputError
from alpmo.files.format_version import check_format_version
from alpmo.model.arrays import Floats, Ints
from alpmo.model.front import nondominated
from alpmo.model.instance import Instance
from alpmo.model.objectives import ObjectiveSpec, objective_values, resolve_objectives
from alpmo.model.safety import are_safe
from alpmo.model.schedules import Schedules
from alpmo.timing.jit import search_clock

FORMAT_VERSION = 2
SECONDS_FOR_ONE, SECONDS_FOR_SEVERAL = 25.0, 100.0
_EFFORT = BoundEffort(((700, 1e5), (3000, 5e6)), counted_iterations=3000)


@dataclass(frozen=True, eq=False, kw_only=True)
class Proof:
    """What holds for every safe schedule of one instance.

    ``lower_bounds``, ``tolerances`` and ``methods`` have one entry for each objective. With
    several, ``open_volume`` is the most that any front can dominate of the box from the lower
    bounds to ``reference``, as a share of it. There is no box if no schedule was known.

    ``found`` holds safe schedules that the proof reached, each better than the known ones in some
    weighted sum. ``infeasible`` says that there is no schedule at all. Neither is stored.
    """

    objectives: tuple[str, ...]
    lower_bounds: tuple[float, ...]
    tolerances: tuple[float, ...]
    methods: tuple[str, ...]
    seconds: float
    reference: tuple[float, ...] | None = None
    open_volume: float | None = None
    cuts: tuple[Cut, ...] = ()
    revision: int = PROOF_REVISION
    found: Schedules | None = None
    infeasible: bool = False

    @property
    def verified(self) -> bool:
        """False for a proof from before a fault in the bounds was corrected."""
        return self.revision >= PROOF_REVISION

    def to_dict(self) -> dict[str, Any]:
        fields = {k: list(v) if isinstance(v, tuple) else v for k, v in vars(self).items()}
        del fields["found"], fields["infeasible"]
        cuts = [cut.to_dict() for cut in self.cuts]
        return {"format_version": FORMAT_VERSION, **fields, "cuts": cuts}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        try:
            fields: dict[str, Any] = {
                k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()
            }
            check_format_version(fields.pop("format_version"), FORMAT_VERSION, "the stored proof")
            fields["cuts"] = tuple(map(Cut.from_dict, stored["cuts"]))
            return cls(**{"revision": 1, **fields})  # Format 1 has no revision.
        except InputError:
            raise
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(f"the stored proof is damaged: {error!r}") from error

    def certificate(self, points: Any) -> dict[str, Any]:
        """How near to the best possible these rows of objective values are, as JSON values.

        Every certificate has these keys:

        - ``objectives``: their names, in the order of every list below.
        - ``seconds`` and ``revision``: the time that the proof took, and the revision of its code.
        - ``contradicted``: true if a point lies where no safe schedule can, as a point from another
          program might. Its score then means nothing.
        - ``verified``: false for a proof by alpmo 0.1, which then has a ``warning`` too.

        For one objective:

        - ``lower_bound``: no safe schedule costs less. ``method`` names the method that proved it.
        - ``value``: the result's cost, or None without a schedule.
        - ``gap``: (value - lower_bound) / abs(value). It is None without a schedule, or if the
          value is 0 and not optimal. For ``throughput`` it depends on where the clock starts, so
          compare the difference.
        - ``optimal``: whether the bound and the value meet.

        For several objectives:

        - ``hypervolume_share``: the front's hypervolume, divided by an upper bound on that of any
          front.
        - ``box``: where that volume is measured, or None if the proof started from no front.
          ``low`` holds the lower bounds. ``high`` is the worst value of that front in each
          objective, plus a tenth of the front's range. If the front has no range in an objective,
          its distance from the bound stands in for the range, or the cost of one separation if that
          is larger.
        - ``lower_bounds``: each objective's own bound, by name.
        - ``cuts``: each has ``weights``, ``ceilings`` (None for no ceiling) and a ``bound``. No
          schedule within the ceilings has a weighted sum below the bound.
        """
        points = np.asarray(points, np.float64).reshape(-1, len(self.objectives))
        score = self._gap if len(self.objectives) == 1 else self._share
        return marked(
            {
                "objectives": list(self.objectives),
                **score(points),
                "contradicted": self.is_contradicted_by(points),
                "seconds": self.seconds,
                "revision": self.revision,
            }
        )

    def _gap(self, points: Floats) -> dict[str, Any]:
        bound, value = self.lower_bounds[0], float(points.min()) if len(points) else None
        # Extreme rates can make the margin for rounding large, and it must not hide a real gap.
        near = min(self.tolerances[0], 1e-6 + 1e-4 * abs(bound))
        optimal = value is not None and -self.tolerances[0] <= value - bound <= near
        gap = 0.0 if optimal else (value - bound) / abs(value) if value else None
        return {
            "lower_bound": min(bound, value) if optimal and value is not None else bound,
            "value": value,
            "gap": gap,
            "optimal": optimal,
            "method": self.methods[0],
        }

    def _share(self, points: Floats) -> dict[str, Any]:
        share, box = 0.0, None
        if self.reference and self.open_volume:
            low, high = np.array(self.lower_bounds), np.array(self.reference)
            box = {"low": low.tolist(), "high": high.tolist()}
            if len(points):
                held = moocore.hypervolume((points - low) / (high - low), ref=np.ones(len(low)))
                share = float(held / self.open_volume)
        if points.size and (points <= np.add(self.lower_bounds, self.tolerances)).all(axis=1).any():
            share = max(share, 1.0)  # One schedule is optimal in every objective.
        return {
            "hypervolume_share": share if self.is_contradicted_by(points) else min(share, 1.0),
            "box": box,
            "lower_bounds": dict(zip(self.objectives, self.lower_bounds, strict=True)),
            "cuts": [cut.to_dict() for cut in self.cuts],
        }

    def is_contradicted_by(self, points: Floats) -> bool:
        """Whether a point lies where no safe schedule can, as values from elsewhere might."""
        with_tolerance = points + self.tolerances
        return bool((with_tolerance < self.lower_bounds).any()) or any(
            (
                (with_tolerance <= cut.ceilings).all(axis=1)
                & (with_tolerance @ cut.weights < cut.bound)
            ).any()
            for cut in self.cuts
        )


def prove(
    instance: Instance,
    objectives: ObjectiveSpec | Iterable[ObjectiveSpec],
    known: Schedules,
    *,
    time_limit: float | None = None,
    threads: int = 1,
    stop: Ints | None = None,
    methods: Collection[str] = METHODS,
    optimal: bool = False,
) -> Proof:
    """Bound the objectives from below, until that converges, time is up or ``stop[0]`` is raised.

    The `known` schedules steer the work and set the box. The bounds are valid whatever they are,
    whenever the work ends, and whichever of the `methods` are used. `optimal` says that `frontier`
    has proved a known schedule optimal for the one objective, so that no work is left.
    """
    started, goals = search_clock(), resolve_objectives(objectives)
    if time_limit is None:
        time_limit = SECONDS_FOR_ONE if len(goals) == 1 else SECONDS_FOR_SEVERAL
    deadline = Deadline(started + time_limit, np.zeros(1, np.int64) if stop is None else stop)
    points = objective_values(instance, goals, known.times, known.runway)
    points = points[are_safe(instance, known)]
    optimal = optimal and len(goals) == 1 and len(points) > 0
    prover = BoundProver(instance, goals, points[nondominated(points)], () if optimal else methods)

    region: dict[str, Any] = {}
    if len(goals) == 1:
        with closing_processes():
            only = (
                prover.known_optimum() if optimal else prover.bound(np.ones(1), _EFFORT, deadline)
            )
        ends = bounds = [only]
    else:
        with closing_processes(), ThreadPoolExecutor(workers := min(threads, BATCH)) as pool:
            enclosure = Enclosure(prover, deadline, pool, workers)
        ends, bounds, region["cuts"] = enclosure.ends, enclosure.bounds, tuple(enclosure.cuts)
        if enclosure.high is not None:
            region["reference"] = tuple(enclosure.high.tolist())
            region["open_volume"] = open_volume(enclosure.cuts, enclosure.low, enclosure.high)
    return Proof(
        objectives=tuple(goal.name for goal in goals),
        lower_bounds=tuple(float(end.value) for end in ends),
        tolerances=tuple(float(end.tolerance) for end in ends),
        methods=tuple(end.method for end in ends),
        seconds=search_clock() - started,
        found=Schedules.joined((bound.found for bound in bounds), len(instance)),
        infeasible=any(end.infeasible for end in ends),
        **region,
    )
