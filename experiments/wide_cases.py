"""Seeded landing problems whose times span up to 1e12, with known optima. It imports no alpmo.

A small case gets long separations, windows and closures, distant groups, or rates that lie far
apart. A large case is a row of small ones, placed so that their optimal schedules do not meet.
Leaving out the separations between the parts can only lower the cost, so the whole is optimal too.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from experiments.random_cases import PEAKS, Case, random_case
from experiments.sequence_oracle import Sequences, best_schedule

Fields = dict[str, Any]
_CLOCKS = ((1.7e9, 1), (1.7e9, 0.1), (0, 0.1), (0, 1e-3), (0, 1 / 3600), (-500, 0.7), (0, np.pi))
_RATES = ((1, 3, 1e7, 1e9), (1e-4, 1, 2, 1e12), (0, 1e-6, 1, 1e6))
_BY_AIRCRAFT = ("allowed_runways", "apron_late_steps", "fuel_late_steps")


@dataclass(frozen=True)
class WideCase:
    """``case`` is the whole. Its aircraft are those of the ``parts``, in turn."""

    case: Case
    parts: list[Fields]

    def optimum(self, weights: dict[str, float]) -> tuple[np.ndarray, np.ndarray] | None:
        """Times and runways that are optimal for this sum of objectives or one peak; or None.

        Of several parts it is safe only for the objectives that they were placed for.
        """
        found = [best_schedule(_sequences(part, weights)) for part in self.parts]
        if any(one is None for one in found):
            return None
        times, runway = map(np.concatenate, zip(*found, strict=True))
        return times, runway

    def value(self, objective: str, times: np.ndarray) -> float:
        """One objective of a schedule on whole times, on the case's own clock."""
        case, (at, early, late) = self.case, _hinges(self.case.whole, {objective: 1.0}).T
        if objective in ("throughput", "makespan"):
            moments = case.moments(times)
            return float(moments.max() if objective == "makespan" else moments.sum())
        costs = (early * (at - times).clip(0) + late * (times - at).clip(0)).sum(axis=0)
        return float(case.unit * (costs.max() if objective in PEAKS else costs.sum()))

    def steepness(self, objective: str) -> float:
        """The most that it changes if every landing moves by one unit of time."""
        return float(_hinges(self.case.whole, {objective: 1.0})[..., 1:].sum())


def wide_case(rng: np.random.Generator, objective: str, parts: int, most: int) -> WideCase:
    """Up to `most` aircraft, or so many `parts` of up to 4, placed for this `objective`."""
    long = int(10 ** rng.choice([4, 5, 6, 7, 8, 8, 8, 9]))
    first = _widened(
        rng, small_fields(rng, most if parts == 1 else 4, parts == 1), long, parts == 1
    )
    origin, unit = _CLOCKS[rng.integers(len(_CLOCKS))] if rng.random() < 0.3 else (0, 1)
    row = [first]
    if parts > 1:
        row = _row(rng, first, objective, parts, long)
    whole = dict(first)
    for name, value in first.items():
        if name in _BY_AIRCRAFT or (isinstance(value, np.ndarray) and value.ndim == 1):
            joined = [entry for part in row for entry in part[name]]
            whole[name] = joined if name in _BY_AIRCRAFT else np.array(joined)
    return WideCase(Case(whole, origin, unit), row)


def small_fields(rng: np.random.Generator, most: int, alone: bool) -> Fields:
    """A case that suits `sequence_oracle`: by itself, or else as a part of a row."""
    whole = dict(random_case(rng, most, rules=rng.random() < 0.4).whole)
    whole["separation"] = np.maximum(whole["separation"], 1)
    if isinstance(across := whole["cross_separation"], list):
        whole["cross_separation"] = [(pair, np.maximum(gaps, 1)) for pair, gaps in across]
    whole.pop("labels", None)
    if not alone:  # These rules would tie the parts together.
        for name in ("closures", "precedence", "route"):
            whole.pop(name, None)
    # At one instant, the places and precedence may each have an order of their own.
    if not alone or whole.keys() & {"precedence", "route"}:
        whole["max_shift"] = None
    return whole


def _widened(rng: np.random.Generator, whole: Fields, long: int, alone: bool) -> Fields:
    count, table = len(whole["target"]), whole["separation"]

    def spans(shape: Any, most: int, share: float) -> np.ndarray:
        """Multiples of `long`, which tie, or any lengths; each with the chance `share`."""
        step = long if rng.random() < 0.7 else 1
        lengths = step * rng.integers(long // step, most * long // step + 1, shape)
        return np.asarray(lengths * (rng.random(shape) < share))

    if rng.random() < 0.75:
        whole["separation"] = table + spans(table.shape, 5, rng.choice([0.15, 0.3, 0.3, 0.6, 1]))
    if rng.random() < 0.2:
        apart = spans(count, 3, 0.5)
        whole |= {name: whole[name] + apart for name in ("earliest", "target", "latest")}
        whole.pop("closures", None)
        if "route" in whole:  # The new targets could make a cycle of the two.
            whole.pop("precedence", None)
    whole["latest"] = whole["latest"] + spans(count, 30, rng.choice([0.7, 0.7, 1]))
    if rng.random() < 0.25:
        whole["earliest"] = whole["earliest"] - spans(count, 30, 0.7)
    if rng.random() < 0.1:
        whole["latest"] = np.full(count, 2 * 10**11)
    if alone and rng.random() < 0.15:
        start, length = int(rng.choice(whole["target"])), int(spans((), 3, 1))
        whole["closures"] = [(1, start, start + length)]
        whole["latest"] = np.maximum(whole["latest"], start + length)
    if rng.random() < 0.12:
        menu = _RATES[rng.integers(len(_RATES))]
        whole |= {name: rng.choice(menu, count) for name in whole if name.endswith("rate")}
        whole = {name: value for name, value in whole.items() if not name.endswith("steps")}
    return whole


def _row(
    rng: np.random.Generator, first: Fields, objective: str, parts: int, long: int
) -> list[Fields]:
    """Parts with the runways and classes of `first`. Each lands right after the last, or later."""
    row: list[Fields] = []
    count, reach = len(first["target"]), int(Case(first).gaps().max())
    free_from, pause = 0, rng.choice([0, reach, 40 * long])
    for _ in range(parts):
        part, jitter = dict(first), rng.integers(-4, 5, count)
        for name in ("earliest", "target", "latest"):
            part[name] = first[name] + jitter
        for name in ("wake_class", "apron_early_rate"):
            part[name] = rng.permutation(first[name])
        best = best_schedule(_sequences(part, {objective: 1.0}))
        times = part["target"] if best is None else best[0]
        shift, free_from = free_from - times.min(), free_from + np.ptp(times) + reach + pause
        row.append(part | {name: part[name] + shift for name in ("earliest", "target", "latest")})
    return row


def _hinges(whole: Fields, weights: dict[str, float]) -> np.ndarray:
    """Aircraft × hinges × (time, rate before it, rate after it), less a constant."""
    target, hinges = whole["target"], []
    for name, weight in weights.items():
        own = [(target, 0, 1)]
        if name in ("throughput", "makespan"):
            own = [(whole["earliest"].min(), 0, 1)]
        elif name in ("apron", "fuel"):
            before, after = (
                whole[f"{side}_grace"] * (name == "apron") for side in ("early", "late")
            )
            rates = whole[f"{name}_late_rate"]
            own = [(target - before, whole[f"{name}_early_rate"], 0), (target + after, 0, rates)]
            for i, steps in enumerate(whole.get(f"{name}_late_steps", ())):
                rises = np.diff([rates[i], *(rate for _, rate in steps)])
                for (since, _), rise in zip(steps, rises, strict=True):
                    only = np.arange(len(target)) == i
                    own.append((target + np.maximum(since, after), 0, rise * only))
        hinges += [np.broadcast_arrays(target, at, weight * e, weight * r)[1:] for at, e, r in own]
    return np.ascontiguousarray(np.array(hinges, float).transpose(2, 0, 1))


def _sequences(whole: Fields, weights: dict[str, float]) -> Sequences:
    count, periods = len(whole["target"]), []
    for runway in range(whole["runways"]):
        opens = -(10**15)
        for start, end in sorted(c[1:] for c in whole.get("closures", ()) if c[0] == runway + 1):
            periods.append((runway, opens, start))
            opens = max(opens, end)
        periods.append((runway, opens, 10**15))
    spans = np.tile(np.array(periods, np.int64), (count, 1, 1))
    spans[..., 1] = np.maximum(spans[..., 1], (whole["earliest"] + whole["holding"])[:, None])
    spans[..., 2] = np.minimum(spans[..., 2], whole["latest"][:, None])
    for own, allowed in zip(spans, whole.get("allowed_runways", ()), strict=False):
        if allowed:
            own[~np.isin(own[:, 0] + 1, allowed), 2] = -(10**15)
    case, peak = Case(whole), bool(weights.keys() & set(PEAKS))
    return Sequences(spans, _hinges(whole, weights), case.gaps(), *case.order_rules(), peak)
