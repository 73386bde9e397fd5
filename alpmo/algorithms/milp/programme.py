"""A mixed-integer programme in arrays, and HiGHS to solve it."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from alpmo.errors import InputError
from alpmo.model.arrays import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class Effort:
    """The limits of one solve. ``stop`` is an array of one flag, as in `Run`."""

    seconds: float = np.inf
    nodes: float = np.inf
    threads: int = 1
    seed: int = 0
    stop: Ints = field(default_factory=lambda: np.zeros(1, np.int64))


class Answer(NamedTuple):
    """``bound`` is infinite where there is no solution; ``values`` is None where none was found."""

    values: Floats | None
    bound: float
    nodes: int


class Programme:
    """Columns and rows are added in blocks. The objective is minimised."""

    def __init__(self) -> None:
        self.lower, self.upper, self.whole = np.zeros(0), np.zeros(0), np.zeros(0, bool)
        self._blocks: list[tuple[Ints, Ints, Floats, Floats, Floats]] = []

    def columns(self, count: int, lower: Any, upper: Any, *, whole: bool = False) -> Ints:
        first = len(self.lower)
        self.lower = np.append(self.lower, np.broadcast_to(lower, count))
        self.upper = np.append(self.upper, np.broadcast_to(upper, count))
        self.whole = np.append(self.whole, np.full(count, whole))
        return np.arange(first, first + count)

    def rows(
        self, *terms: tuple[Any, Ints], lower: Any = -np.inf, upper: Any = np.inf, where: Any = True
    ) -> None:
        """Rows side by side: each term gives every row one (coefficient, column)."""
        keep = np.broadcast_to(where, len(terms[0][1]))

        def kept(values: Any) -> Any:
            return np.broadcast_to(values, len(keep))[keep]

        columns = np.column_stack([kept(column) for _, column in terms])
        factors = np.column_stack([kept(factor) for factor, _ in terms]).astype(float)
        row = np.repeat(np.arange(len(columns)), len(terms))
        self._blocks.append((row, columns.ravel(), factors.ravel(), kept(lower), kept(upper)))

    def sums(
        self,
        first: tuple[Any, Ints],
        row: Ints,
        others: tuple[Any, Ints],
        lower: Any,
        upper: Any = np.inf,
    ) -> None:
        """Rows of unequal length: each has its term of `first`, and the `others` of its `row`."""
        count = len(first[1])
        row = np.append(np.arange(count), row)
        factors = np.append(*(np.broadcast_to(f, len(c)) for f, c in (first, others)))
        order, columns = np.argsort(row, kind="stable"), np.append(first[1], others[1])
        limits = np.broadcast_to(lower, count), np.broadcast_to(upper, count)
        self._blocks.append((row[order], columns[order], factors[order].astype(float), *limits))

    def row(self, factors: Floats, columns: Ints, lower: float, upper: float) -> None:
        self._blocks.append((0 * columns, columns, factors, np.array([lower]), np.array([upper])))

    def solve(
        self,
        cost: Floats,
        effort: Effort,
        cutoff: float = np.inf,
        improved: Callable[[Floats, int], None] | None = None,
    ) -> Answer:
        """Look for solutions below `cutoff`; `improved` is given each one and the nodes so far."""
        import highspy

        started = time.perf_counter()
        highs = self._load(cost, self.lower, self.upper, self.whole)
        options = {
            "time_limit": max(float(effort.seconds) - (time.perf_counter() - started), 1e-3),
            "mip_max_nodes": int(min(max(effort.nodes, 1), 2**31 - 1)),
            "mip_rel_gap": 0.0,
            "objective_bound": float(cutoff),
            "random_seed": effort.seed % 2**31,
            "threads": effort.threads,
        }
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(bool(effort.stop[0])))
        if improved:
            highs.cbMipImprovingSolution.subscribe(
                lambda event: improved(
                    np.array(event.data_out.mip_solution), event.data_out.mip_node_count
                )
            )
        _run(highs)
        status, info, kinds = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        values = np.array(highs.getSolution().col_value) if found else None
        stopped = (kinds.kTimeLimit, kinds.kSolutionLimit, kinds.kInterrupt)
        bound = -np.inf
        if status in (kinds.kInfeasible, kinds.kObjectiveBound):
            bound = np.inf
        elif self.whole.any() and status in (kinds.kOptimal, *stopped):
            bound = info.mip_dual_bound
        elif status == kinds.kOptimal:
            bound = info.objective_function_value
        # What was pruned by the cutoff is only known not to lie below it.
        return Answer(values, min(bound, cutoff), max(info.mip_node_count, 1))

    def polish(self, cost: Floats, values: Floats) -> Floats | None:
        """Solve again with the integers fixed, which removes what their tolerance let through."""
        import highspy

        lower, upper = (np.where(self.whole, values.round(), b) for b in (self.lower, self.upper))
        highs = self._load(cost, lower, upper, np.zeros_like(self.whole))
        highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        highs.setOptionValue("threads", 1)
        _run(highs)
        solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.array(highs.getSolution().col_value) if solved else None

    def _load(self, cost: Floats, lower: Floats, upper: Floats, whole: Any) -> Any:
        import highspy

        highs = highspy.Highs()
        highs.silent()
        every = np.arange(len(cost), dtype=np.int32)
        highs.addVars(len(cost), lower, upper)
        highs.changeColsCost(len(cost), every, cost)
        highs.changeColsIntegrality(len(cost), every, whole.astype(np.uint8))
        for row, columns, factors, least, most in self._blocks:
            used = factors != 0
            starts = np.searchsorted(row[used], np.arange(len(least)))
            entries = starts.astype(np.int32), columns[used].astype(np.int32), factors[used]
            if highs.addRows(len(least), least, most, used.sum(), *entries) == (
                highspy.HighsStatus.kError
            ):
                raise InputError("HiGHS refuses this instance: its numbers are too far apart")
        return highs


def _run(highs: Any) -> None:
    """HiGHS fixes its pool once per calling thread, and the main one must stay free for Ctrl-C."""

    def work() -> None:
        highs.run()
        highs.resetGlobalScheduler(False)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(work).result()
