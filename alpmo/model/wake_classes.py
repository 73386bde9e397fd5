"""Finding the wake classes in a separation table that has a row for each aircraft."""

import dataclasses
import weakref

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.model.instance import Instance

# None stands for the instance itself, which as a value would keep its own key alive.
_merged: "weakref.WeakKeyDictionary[Instance, Instance | None]" = weakref.WeakKeyDictionary()


def with_fewest_classes(instance: Instance) -> Instance:
    """The same problem, with one class for all those that have the same separations everywhere."""
    if instance not in _merged:
        _merged[instance] = _merge(instance)
    return _merged[instance] or instance


def _merge(instance: Instance) -> Instance | None:
    used, of_aircraft, members = np.unique(
        instance.wake_class, return_inverse=True, return_counts=True
    )
    pairs = instance.cross_separation if isinstance(instance.cross_separation, tuple) else ()
    by_class = [k for k, pair in enumerate(pairs) if np.ndim(pair.separation)]
    given = (instance.separation, *(np.asarray(pairs[k].separation) for k in by_class))
    tables = np.array([table[np.ix_(used, used)] for table in given])
    alone = np.flatnonzero(members == 1)
    tables[:, alone, alone] = np.nan
    merged, (along, *across) = _classes(tables)
    if len(along) == len(used):
        return None
    new = dict(zip(by_class, across, strict=True))
    crossing = [(pair.between, new.get(k, pair.separation)) for k, pair in enumerate(pairs)]
    return dataclasses.replace(
        instance,
        separation=along,
        wake_class=merged[of_aircraft],
        class_names=(),
        # Without names, since a runway may be called "2" and be the first.
        runway_names=(),
        cross_separation=crossing or instance.cross_separation,  # type: ignore[arg-type]
    )


def wake_classes(separation: Floats) -> tuple[Ints, Floats]:
    """Each aircraft's class and the table by class, for an n × n matrix."""
    unused = np.eye(len(separation), dtype=bool)
    wake_class, (table,) = _classes(np.where(unused, np.nan, separation)[None])
    return wake_class, table


def _classes(tables: Floats) -> tuple[Ints, Floats]:
    """Each row's class, and the `tables` by class. A diagonal may hold NaN, for "never used".

    Two rows share a class if exchanging them leaves every table as it is. Hashes find the
    candidates in linear time; the comparison that decides is exact.
    """
    count = tables.shape[1]
    rng, codes = np.random.default_rng(0), np.zeros((count, count), np.uint64)
    for table in tables:  # One number stands for a pair's entries in all tables.
        bits = (table + 0.0).view(np.uint64)
        codes += (bits ^ (bits >> np.uint64(32))) * (rng.integers(2**63, dtype=np.uint64) | 1)
    np.fill_diagonal(codes, 0)
    of_row, of_column = rng.integers(2**64, size=(2, count), dtype=np.uint64)
    hashes, weight = codes @ of_row + of_column @ codes, of_row + of_column
    wake_class = np.full(count, -1, np.int64)
    first, last = list[int](), list[int]()
    for i in range(count):
        if wake_class[i] >= 0:
            continue
        # With the diagonal set to their mutual separation, two of a class have the same hash.
        alike = hashes[i] + codes[i] * weight[i] == hashes + codes[i] * weight
        candidates = np.flatnonzero(alike & (wake_class < 0)).tolist()
        members = [j for j in candidates if j == i or _exchangeable(tables, i, j)]
        wake_class[members] = len(first)
        first.append(i)
        last.append(members[-1])
    by_class, own = tables[:, first][:, :, first], np.arange(len(first))
    by_class[:, own, own] = np.nan_to_num(tables[:, first, last])
    return wake_class, by_class


def _exchangeable(tables: Floats, i: int, j: int) -> bool:
    others = np.ones(tables.shape[1], bool)
    others[[i, j]] = False
    among = tables[:, [j, i, j], [i, i, j]]
    return bool(
        ((among == tables[:, [i], [j]]) | np.isnan(among)).all()
        and (tables[:, i] == tables[:, j])[:, others].all()
        and (tables[:, :, i] == tables[:, :, j])[:, others].all()
    )
