"""Check certificates against an independent oracle, on seeded instances."""

import contextlib
import multiprocessing
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple
from unittest import mock

import moocore
import numpy as np
import pandas as pd

import alpmo
from alpmo.algorithms.frontier import class_search
from alpmo.certificates import enclosure, lagrangian, relaxation
from alpmo.certificates import proof as proofs
from alpmo.certificates.proof import Proof, prove
from alpmo.certificates.weighted_bound import (
    CHAINS,
    COUNTED,
    HIGHS,
    LANDED_SETS,
    METHODS,
    RELAXATION,
    BoundEffort,
)
from alpmo.model.infeasibility import why_infeasible
from alpmo.model.objectives import objective_values, resolve_objectives
from alpmo.model.safety import are_safe
from alpmo.model.schedules import Schedules
from experiments.common import Page, parser
from experiments.oracle import exact_front
from experiments.random_cases import (
    INCUMBENTS,
    OWN,
    PEAKS,
    SUMS,
    Case,
    in_classes,
    incumbent,
    random_case,
)
from experiments.wide_cases import wide_case

MILP, FRONTIER = "the algorithm milp", "the algorithm frontier"
# Each route with the methods that it may use, and its share of the cases. Slow ones get fewer.
ROUTES = {
    "relaxation": ((RELAXATION,), 0.1),
    "landed sets": ((LANDED_SETS,), 0.3),
    "relaxation, then landed sets": ((RELAXATION, LANDED_SETS), 0.2),
    "counted paths": ((COUNTED,), 0.08),
    "classes": ((CHAINS,), 0.2),
    "HiGHS": ((HIGHS,), 0.04),
    "all methods": (METHODS, 0.02),
    MILP: ((), 0.01),
    FRONTIER: ((), 0.05),
}
_WIDE_ROUTES = {
    MILP: 0.3,
    "HiGHS": 0.1,
    "all methods": 0.1,
    "relaxation, then landed sets": 0.2,
    "counted paths": 0.1,
    "classes": 0.1,
    FRONTIER: 0.1,
}
# Nearly all wide cases end long before this limit. A claim must hold whenever the work ends.
_SECONDS = 5.0
_PER_WIDE_CASE = 20
# For each route that searches over classes, the share of its cases that are made to suit that.
_IN_CLASSES = {"classes": 0.85, "all methods": 0.3, FRONTIER: 0.85}
_SHARE_OF_FRONTS, _SHARE_AT_FULL_EFFORT = 0.02, 0.005
# A bound must hold whenever the work ends, so most cases get less effort than a user's proof.
_SHORT_EFFORT = (
    (proofs, "_EFFORT", BoundEffort(((10, 1e5), (30, 1e5)), counted_iterations=20)),
    (enclosure, "_END_EFFORT", BoundEffort(((20, 1e5),))),
    (enclosure, "_BLEND_EFFORT", BoundEffort(((10, 2e4),), slack=1e-3)),
    (enclosure, "_GRID_BITS", 8),
    (enclosure, "_MAX_PLANES", 2),
    (enclosure, "_MAX_CORNERS", 4),
    (lagrangian, "MAX_LABELS", 4000),
    (class_search, "_FIRST_WIDTH", 1),
    (class_search, "_MOST_STEPS", 20_000),
)
# Small limits send small instances down the paths that only large ones would take.
_LIMITS = (
    (relaxation, "_CELLS_PER_AIRCRAFT", (1, 4, 10, 40)),
    (relaxation, "_MAX_CLASSES_IF_SMALL", (1, 2)),
    (lagrangian, "MAX_LABELS", (16, 64, 400)),
)


class Verdict(NamedTuple):
    """One case. ``tight``: a bound met the optimum. ``fault``: a false claim in words, or "".

    ``handed_back``: the proof reached a better schedule than it was given.
    """

    route: str
    incumbent: str
    objectives: int
    rules: bool
    feasible: bool
    tight: bool
    handed_back: bool
    fault: str


class Truth(NamedTuple):
    """The oracle's non-dominated ``points``, and two margins for each objective.

    ``noise`` is the rounding of the data, by which alone a bound may exceed the optimum.
    ``resolution`` is the documented margin within which a value counts as optimal.
    """

    points: np.ndarray
    noise: np.ndarray
    resolution: np.ndarray

    @property
    def least(self) -> np.ndarray:
        return self.points.min(axis=0, initial=np.inf)


def check(
    seed: int, route: str | None = None, count: int | None = None, rules: bool | None = None
) -> Verdict:
    """Judge the case of this seed.

    It draws its route and `count` of objectives unless they are given. By default the cases of odd
    seeds have `rules` of real airports, and may have a user's cost.
    """
    rng, rules = np.random.default_rng(seed), seed % 2 == 1 if rules is None else rules
    drawn = str(rng.choice(list(ROUTES), p=[share for _, share in ROUTES.values()]))
    several = rng.random() < _SHARE_OF_FRONTS
    route, count = route or drawn, count or (3 if several else 1)
    names = [str(name) for name in rng.choice(SUMS, count, False, [0.15, 0.6, 0.15, 0.1])]
    if rules and rng.random() < 0.4:
        names[rng.integers(count)] = OWN
    slow = HIGHS in ROUTES[route][0] or route == MILP
    case = random_case(rng, 4 if count > 1 else 5 if slow else 7, rules)
    if route in _IN_CLASSES and rng.random() < _IN_CLASSES[route]:
        case = in_classes(case, rng)
    return _judge(case, names, route, rng)


def _judge(case: Case, names: list[str], route: str, rng: np.random.Generator) -> Verdict:
    """Compare all that one route claims about these objectives with the truth."""
    problem = case.problem(names)
    best = exact_front(problem)
    noise = case.noise(names)
    resolution = 16 * noise + 4e-7 * case.steepness(names) + 1e-4 * case.unit
    truth = Truth(case.values(names, best), noise, resolution)
    kind, known = "its own", best
    if ROUTES[route][0]:
        kind = str(rng.choice(INCUMBENTS, p=[0.1, 0.4, 0.3, 0.2]))
        known = incumbent(kind, problem, best, rng)
    schedules = Schedules(case.moments(known.times), known.runway)
    return _verdict(case, names, route, truth, kind, schedules, rng)


def check_wide(
    seed: int,
    route: str | None = None,
    count: int | None = None,
    parts: int | None = None,
    most: int = 7,
    seconds: float | None = _SECONDS,
) -> Verdict:
    """Judge a case whose times span up to 1e12: a small one, or a row of small `parts`."""
    rng = np.random.default_rng([seed, 1])
    drawn = str(rng.choice(list(_WIDE_ROUTES), p=list(_WIDE_ROUTES.values())))
    route, several, large = route or drawn, rng.random() < 0.03, rng.random() < 0.15
    count = count or (2 if several else 1)
    parts = parts or (int(rng.integers(3, 16)) if large and count == 1 else 1)
    names = [str(name) for name in rng.choice(SUMS, count, False, [0.15, 0.6, 0.15, 0.1])]
    if route == MILP and count == 1 and rng.random() < 0.2:
        names = [str(rng.choice(PEAKS[:2]))]
    wide = wide_case(rng, names[0], parts, most)
    blends = np.eye(count) if count == 1 else [(1, 0), (0, 1), (1, 1), (8, 1), (1, 8)]
    optima = [wide.optimum(dict(zip(names, row, strict=True))) for row in blends]
    optima = [one for one in optima if one]
    points = np.array([[wide.value(name, times) for name in names] for times, _ in optima])
    case, steepness = wide.case, np.array([wide.steepness(name) for name in names])
    times = np.array([case.whole["target"], *(times for times, _ in optima)])
    noise = 4 * np.spacing(abs(case.origin) + case.unit * np.abs(times).max()) * steepness
    # Where all separations are long, HiGHS works in a unit of up to 16, with a margin to match.
    resolution = 16 * noise + 2e-4 * steepness + 1e-4 * case.unit
    truth = Truth(points.reshape(-1, count), noise, resolution)

    instance, known = alpmo.Instance(**case.fields()), Schedules.none(times.shape[1])
    kind = str(rng.choice(INCUMBENTS, p=[0.2, 0.5, 0, 0.3])) if ROUTES[route][0] else "its own"
    if optima and kind in ("optimal", "poor"):
        # The best schedule for another objective is a poor one, where it is safe.
        best = optima[0] if kind == "optimal" else wide.optimum({"makespan": 1})
        known = Schedules(case.moments(best[0]), best[1])
    return _verdict(case, names, route, truth, kind, known[are_safe(instance, known)], rng, seconds)


def _verdict(
    case: Case,
    names: list[str],
    route: str,
    truth: Truth,
    kind: str,
    known: Schedules,
    rng: np.random.Generator,
    seconds: float | None = None,
) -> Verdict:
    instance, handed_back = alpmo.Instance(**case.fields()), False
    goals = case.objectives(names, alpmo.convex_cost)
    if methods := ROUTES[route][0]:
        with _small_limits(rng):
            proof = prove(instance, goals, known, time_limit=seconds or np.inf, methods=methods)
        values = objective_values(instance, resolve_objectives(goals), known.times, known.runway)
        faults = [*_false_bounds(proof, truth), *_false_scores(proof, values, truth)]
        faults += _false_findings(proof, instance, goals, truth)
        bounds = np.add(proof.lower_bounds, proof.tolerances) + (np.inf if proof.infeasible else 0)
        handed_back = bool(proof.found)
    elif route == FRONTIER:
        faults, bounds, handed_back = _check_frontier(instance, goals, truth, rng)
    else:
        faults, bounds = _check_milp(instance, goals, truth, rng, seconds)
    feasible = len(truth.points) > 0
    if feasible and (reason := why_infeasible(instance)):
        faults.append(f"called infeasible: {reason}")
    tight = bool((bounds >= truth.least - truth.noise).all())
    rules = case.own is not None
    return Verdict(route, kind, len(names), rules, feasible, tight, handed_back, "; ".join(faults))


@contextlib.contextmanager
def _small_limits(rng: np.random.Generator) -> Iterator[None]:
    with contextlib.ExitStack() as patches:
        if rng.random() >= _SHARE_AT_FULL_EFFORT:
            for setting in _SHORT_EFFORT:
                patches.enter_context(mock.patch.object(*setting))
        for module, name, values in _LIMITS:
            if rng.random() < 0.08:
                patches.enter_context(mock.patch.object(module, name, int(rng.choice(values))))
        if rng.random() < 0.3:  # Beams of one to about five states, which overflow.
            patches.enter_context(mock.patch.object(class_search, "_MOST_STEPS", rng.integers(30)))
        yield


def _false_bounds(proof: Proof, truth: Truth) -> Iterator[str]:
    if (proof.lower_bounds > truth.least + truth.noise).any():
        yield f"bounds {proof.lower_bounds} above the optima {truth.least}"
    kindest = truth.points + truth.noise
    for cut in proof.cuts:
        if (kindest[(kindest <= cut.ceilings).all(axis=1)] @ cut.weights < cut.bound).any():
            yield f"{cut} removes a safe schedule"
    if proof.reference is not None:
        low, high = np.array(proof.lower_bounds), np.array(proof.reference)
        held = moocore.hypervolume((kindest - low) / (high - low), ref=np.ones(len(low)))
        if held > proof.open_volume + 1e-9:
            yield f"the true front holds {held}, but only {proof.open_volume} is left open"


def _false_scores(proof: Proof, values: np.ndarray, truth: Truth) -> Iterator[str]:
    if proof.certificate(truth.points)["contradicted"]:
        yield "the true optimum is called impossible"
    if proof.certificate(values).get("optimal") and not _meets(values, truth):
        yield f"{values.min()} is called optimal, but {truth.least[0]} exists"


def _false_findings(
    proof: Proof, instance: alpmo.Instance, goals: list[Any], truth: Truth
) -> Iterator[str]:
    if proof.infeasible and len(truth.points):
        yield "the proof calls it infeasible"
    if found := proof.found:
        values = objective_values(instance, resolve_objectives(goals), found.times, found.runway)
        if not are_safe(instance, found).all() or _beats(values, truth):
            yield f"an impossible schedule is handed back, with {values.tolist()}"


def _beats(values: np.ndarray, truth: Truth) -> bool:
    return bool((values < truth.least - truth.resolution).any())


def _meets(values: np.ndarray, truth: Truth) -> bool:
    """Whether no true point beats one of these, beyond the solvers' tolerances."""
    lead = values[:, None] - truth.points
    return not ((lead >= -truth.noise).all(axis=2) & (lead > truth.resolution).any(axis=2)).any()


def _check_milp(
    instance: alpmo.Instance,
    goals: list[Any],
    truth: Truth,
    rng: np.random.Generator,
    seconds: float | None,
) -> tuple[list[str], np.ndarray]:
    """The false claims of the exact method, and its bounds plus their tolerance."""
    settings = {"strengthen": rng.random() < 0.8, "warm_start": rng.random() < 0.6, "levels": 2}
    result = alpmo.solve(
        instance, "milp", objectives=goals, parameters=settings, threads=1, time_limit=seconds
    )
    names = list(result.objectives)
    details, values = result.details, result.front[names].to_numpy()
    stated = details.get("lower_bounds", {names[0]: details.get("lower_bound")})
    bounds = np.array([-np.inf if stated.get(name) is None else stated[name] for name in names])
    expected = "feasible" if len(truth.points) else "infeasible"
    claims = {
        f"status {result.status}": result.status not in (expected, seconds and "nothing_feasible"),
        f"bounds {bounds}": (bounds > truth.least + truth.noise + 1e-9).any(),
        f"optimal {values.tolist()}": details.get("optimal") and not _meets(values, truth),
    }
    faults = [f"{claim}, but the optima are {truth.least}" for claim in claims if claims[claim]]
    return faults, truth.resolution + (np.inf if result.status == "infeasible" else bounds)


def _check_frontier(
    instance: alpmo.Instance, goals: list[Any], truth: Truth, rng: np.random.Generator
) -> tuple[list[str], np.ndarray, bool]:
    """The false claims of the search, the bounds that they imply, and whether a proof helped.

    Some runs get so small a budget that the proof after them has schedules to hand back.
    """
    certify, budget = rng.random() < 0.2, int(rng.choice([1, 60] + 3 * [2000]))
    with _small_limits(rng):
        result = alpmo.solve(
            instance, objectives=goals, evaluations=budget, threads=1, certify=certify
        )
    values, certificate = result.points, result.certificate or {}
    optimal = result.details.get("optimal") or certificate.get("optimal")
    claims = {
        "status infeasible": result.status == "infeasible" and len(truth.points) > 0,
        f"optimal {values.tolist()}": optimal and not (len(values) and _meets(values, truth)),
        f"values {values.tolist()}": _beats(values, truth),
        "an unsafe schedule": not are_safe(instance, result.schedules).all(),
        "a withdrawn proof": "withdrawn" in result.details,
        f"{certificate}": certificate.get("lower_bound", -np.inf) > truth.least[0] + truth.noise[0],
    }
    faults = [f"{claim}, but the optima are {truth.least}" for claim in claims if claims[claim]]
    settled = optimal or result.status == "infeasible"
    bounds = np.full(len(goals), np.inf if settled else -np.inf)
    return faults, bounds, "from_proof" in result.details


def check_without_cap(seed: int, route: str | None = None, count: int | None = None) -> Verdict:
    """The same check on a search that is known to be wrong, to show that the check can fail."""
    with mock.patch.object(lagrangian, "_capped", lambda cheapest, _: cheapest):
        return check(seed, route, count)


def _counts(verdicts: pd.DataFrame, column: str) -> pd.DataFrame:
    groups = verdicts.assign(cases=1, false=verdicts["fault"] != "").groupby(column)
    return groups[["cases", "feasible", "tight", "handed_back", "false"]].sum().reset_index()


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--cases", type=int, help="default: 12,000, or 300 with --quick")
    arguments.add_argument("--workers", type=int, default=1)
    options = arguments.parse_args()
    cases, started = options.cases or (300 if options.quick else 12_000), time.perf_counter()
    with ProcessPoolExecutor(options.workers, multiprocessing.get_context("spawn")) as pool:
        verdicts = pd.DataFrame(pool.map(check, range(cases), chunksize=50))
        wide = pd.DataFrame(pool.map(check_wide, range(-(-cases // _PER_WIDE_CASE)), chunksize=5))
        uncapped = pd.DataFrame(pool.map(check_without_cap, range(-(-cases // 20)), chunksize=50))
    false, caught = (table[table["fault"] != ""] for table in (verdicts, uncapped))

    page = Page("soundness", "Certificates against an independent oracle", options.quick)
    page.text("Does a certificate ever claim what is not true?")
    page.text(
        "Each case is a different seeded instance of 2 to 7 aircraft, with one route to a bound "
        "and one kind of known schedule, the incumbent. The instances mix skewed rates, graces, "
        "ties, `max_shift`, holding, up to three runways, separations that are 0 or break the "
        "triangle inequality, and clocks that fit no grid. Every second case also draws from the "
        "*rules* of real airports: eligibility, tables between runways, closures, precedence, "
        "routes, stepped rates and a user's convex cost. Some cases get a coarse grid, merged "
        "classes or little memory, as large instances do, and all but one in 200 get fewer "
        "iterations and cuts than a user's proof. Most cases for the search over classes are "
        "changed to suit it, and some get beams that overflow. "
        "The true answers come from a complete "
        "search that shares no code with alpmo."
    )
    page.text(
        "A case is *false* if a bound, a cut, the open volume, or a claim of optimality or "
        "infeasibility disagrees with that search, or if a schedule that a proof has *handed back* "
        "is unsafe or beats it. "
        "It is *tight* if each objective's bound meets "
        "its optimum, so that a slightly higher bound would be caught. With three objectives the "
        "search lists the schedules on whole times. That is exact for every weighted sum, but cuts "
        "with ceilings and the open volume are checked against those schedules only."
    )
    page.text(f"Of the {cases:,} cases, {len(false):,} are false.")
    for column in ("route", "incumbent", "objectives", "rules"):
        page.table(_counts(verdicts, column))
    if not false.empty:
        page.table(false[["route", "fault"]].head(20).reset_index(names="seed"))
    page.text("## Wide spans and larger cases")
    page.text(
        "In these cases the times span up to 10¹²: separations, windows or closures are up to "
        "10⁹ times the others, or groups of aircraft lie far apart. Some have Unix times, tiny "
        "units, or rates up to 10¹⁶ apart. About one in seven is a row of 3 to 15 small cases, of "
        "up to 60 aircraft in all, whose optimum is known from its parts. The true answers come "
        "from a second complete search, in whole numbers. With two objectives, claims are checked "
        f"against the optima of five weighted sums. `milp` and the proofs get {_SECONDS:g} seconds."
    )
    wrong = wide[wide["fault"] != ""]
    page.text(f"Of these {len(wide):,} cases, {len(wrong):,} are false.")
    page.table(_counts(wide, "route"))
    if not wrong.empty:
        page.table(wrong[["route", "fault"]].head(20).reset_index(names="seed"))
    page.text("## The check can fail")
    page.text(
        f"These are the first {len(uncapped):,} cases again, with a fault put in: the search over "
        "landed sets may return a cost above its cutoff."
    )
    page.table(_counts(uncapped, "route"))
    page.text(f"With that fault, the check finds {len(caught):,} false cases.")
    page.text(f"All of this took {(time.perf_counter() - started) / 60:.1f} minutes.")
    sys.exit(not (false.empty and wrong.empty))


if __name__ == "__main__":
    main()
