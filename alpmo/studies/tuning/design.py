"""Which combinations of levels to try: the smallest orthogonal array, or all of them."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from alpmo.errors import InputError
from alpmo.model.arrays import Ints

MOST_ROWS = 10_000


class Design(NamedTuple):
    """The settings to try. ``rows`` is settings × factors, with levels counted from 0."""

    name: str
    rows: Ints
    is_grid: bool = False


def full_grid(levels: Sequence[int]) -> Design:
    if (count := math.prod(levels)) > MOST_ROWS:
        raise InputError(f"a full grid has {count:,} rows; the limit is {MOST_ROWS:,}", "factors")
    return Design("full grid", np.array(list(itertools.product(*map(range, levels)))), True)


def orthogonal_design(levels: Sequence[int]) -> Design:
    """The smallest balanced array for factors with these numbers of levels.

    Failing that, the smallest in which some factors repeat a level (Taguchi's dummy levels), whose
    effects are still orthogonal. A full grid is taken where it is no larger.
    """
    for balanced in (True, False):
        for array in _arrays():
            if len(array) < math.prod(levels) and (rows := _fit(array, levels, balanced)).size:
                return Design(f"L{len(rows)}" + ("" if balanced else " with dummy levels"), rows)
    if math.prod(levels) > MOST_ROWS:
        raise InputError("no orthogonal array takes so many factors and levels", "factors")
    return full_grid(levels)


@functools.cache
def _arrays() -> list[Ints]:
    import pydoe

    arrays = [np.array(pydoe.get_orthogonal_array(name)) for name in pydoe.list_orthogonal_arrays()]
    # Two columns of L8 and the one that holds their interaction make a column of four levels.
    l8 = next(array for array in arrays if len(array) == 8)
    free = [c for c in l8.T[2:] if len(np.unique(np.c_[l8[:, :2], c], axis=0)) == 8]
    arrays.append(np.column_stack([2 * l8[:, 0] + l8[:, 1], *free]))
    return sorted(arrays, key=len)


def _fit(array: Ints, levels: Sequence[int], balanced: bool) -> Ints:
    """Columns of `array` for the factors, or an empty array if they do not fit."""
    free, rows = list(array.T), np.empty((len(array), len(levels)), np.int64)
    for factor in sorted(range(len(levels)), key=lambda factor: -levels[factor]):
        wanted = levels[factor]
        sizes = [column.max() + 1 for column in free]
        fitting = [
            (size, place)
            for place, size in enumerate(sizes)
            if (size % wanted == 0 if balanced else size >= wanted)
        ]
        if not fitting:
            return rows[:0]
        size, place = min(fitting)
        column = free.pop(place)
        rows[:, factor] = column % wanted
        free += _remainder(column, size, wanted)
    return rows


def _remainder(column: Ints, size: int, taken: int) -> Iterator[Ints]:
    """What a column of `size` levels can still hold beside a factor with `taken` levels."""
    if size > taken and size % taken == 0:
        yield column // taken
        if size == 4:
            yield (column // 2) ^ (column % 2)
