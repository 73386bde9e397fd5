"""A mixed-integer programme in arrays."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from alpmo.algorithms.milp.highs import Report
from alpmo.algorithms.milp.process import Effort, run_highs
from alpmo.model.arrays import Bools, Floats, Ints

# HiGHS needs several hundred bytes for each coefficient.
MAX_COEFFICIENTS = 5_000_000
# Polishing may take this long beyond a limit, since the last solution would be lost without it.
_SECONDS_TO_POLISH = 0.3


class OutOfTimeError(Exception):
    """The effort was spent before the programme was built."""


class TooLargeError(Exception):
    """The programme would have more than `MAX_COEFFICIENTS`."""


class Answer(NamedTuple):
    """``bound`` is infinite where there is no solution; ``values`` is None where none was found."""

    values: Floats | None = None
    bound: float = -np.inf
    nodes: int = 0


class Programme:
    """Columns and rows are added in blocks, within the `effort`. The objective is minimised."""

    def __init__(self, effort: Effort) -> None:
        self.lower, self.upper, self.whole = np.zeros(0), np.zeros(0), np.zeros(0, bool)
        # Each block has its rows' limits and lengths, and then all their columns and factors.
        self._blocks: list[tuple[Floats, Floats, Ints, Any, Floats]] = []
        self._effort, self._size = effort, 0

    def columns(self, count: int, lower: Any, upper: Any, *, whole: bool = False) -> Ints:
        self.expect(count)
        first = len(self.lower)
        self.lower = np.append(self.lower, np.broadcast_to(lower, count))
        self.upper = np.append(self.upper, np.broadcast_to(upper, count))
        self.whole = np.append(self.whole, np.full(count, whole))
        return np.arange(first, first + count)

    def rows(
        self, *terms: tuple[Any, Ints], lower: Any = -np.inf, upper: Any = np.inf, where: Any = True
    ) -> None:
        """Rows side by side: each term gives every row one (coefficient, column)."""
        keep = np.flatnonzero(np.broadcast_to(where, len(terms[0][1])))
        self.expect(len(keep) * len(terms) // 2)

        def kept(values: Any) -> Any:
            return values[keep] if np.ndim(values) else np.full(len(keep), values)

        columns = np.column_stack([kept(column) for _, column in terms]).ravel()
        factors = np.column_stack([kept(factor) for factor, _ in terms]).ravel()
        row = np.repeat(np.arange(len(keep)), len(terms))
        self._add(kept(lower), kept(upper), row, columns, factors)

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
        self.expect(count + len(row))
        row = np.append(np.arange(count), row)
        factors = np.append(*(np.broadcast_to(f, len(c)) for f, c in (first, others)))
        order, columns = np.argsort(row, kind="stable"), np.append(first[1], others[1])
        lower, upper = np.broadcast_to(lower, count), np.broadcast_to(upper, count)
        self._add(lower, upper, row[order], columns[order], factors[order])

    def row(self, factors: Floats, columns: Ints, lower: float, upper: float) -> None:
        self._add(np.array([lower]), np.array([upper]), 0 * columns, columns, factors)

    def expect(self, coefficients: int) -> None:
        """Give up before the work, if there is no time or no room for so many more."""
        if self._size + coefficients > MAX_COEFFICIENTS:
            raise TooLargeError
        if self._effort.seconds_left <= 0:
            raise OutOfTimeError

    def _add(self, lower: Floats, upper: Floats, row: Ints, columns: Ints, factors: Any) -> None:
        used = factors != 0
        lengths = np.bincount(row[used], minlength=len(lower))
        self._size += int(lengths.sum())
        self.expect(0)
        self._blocks.append(
            (lower, upper, lengths, columns[used].astype(np.int32), factors[used].astype(float))
        )

    def solve(
        self, cost: Floats, cutoff: float, improved: Callable[[Floats, int], None] | None
    ) -> Answer:
        """Look for solutions below `cutoff`; `improved` is given each one and the nodes so far."""
        effort, so_far = self._effort, Answer()._asdict()
        options = {
            "mip_max_nodes": int(min(max(effort.nodes, 1), 2**31 - 1)),
            "mip_rel_gap": 0.0,
            "random_seed": effort.seed % 2**31,
            "objective_bound": float(cutoff),
        }

        def report(news: Report) -> None:
            so_far.update(news)
            if improved and "values" in news:
                improved(news["values"], news["nodes"])

        model = self._model(cost, self.lower, self.upper, self.whole)
        so_far.update(run_highs(model, options, effort, report))
        return Answer(**so_far)

    def polish(self, cost: Floats, values: Floats) -> Floats | None:
        """Solve again with the integers fixed, which removes what their tolerance let through."""
        lower, upper = (np.where(self.whole, values.round(), b) for b in (self.lower, self.upper))
        model = self._model(cost, lower, upper, np.zeros_like(self.whole))
        effort = self._effort
        if effort.seconds_left < _SECONDS_TO_POLISH:
            effort = Effort(seconds=_SECONDS_TO_POLISH)
        answer = run_highs(model, {"primal_feasibility_tolerance": 1e-9}, effort, lambda _: None)
        return answer["values"] if np.isfinite(answer.get("bound", np.inf)) else None

    def _model(self, cost: Floats, lower: Floats, upper: Floats, whole: Bools) -> dict[str, Any]:
        least, most, lengths, *entries = map(np.concatenate, zip(*self._blocks, strict=True))
        self._blocks = [(least, most, lengths, entries[0], entries[1])]
        starts = (lengths.cumsum() - lengths).astype(np.int32)
        rows = least.astype(float), most.astype(float), starts, *entries
        return {"cost": cost, "lower": lower, "upper": upper, "whole": whole, "rows": rows}
