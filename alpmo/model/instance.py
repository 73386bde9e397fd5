"""An instance: the aircraft, their costs and the rules they land under."""

import copy
import dataclasses
import functools
import hashlib
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

import numpy as np

from alpmo.errors import InputError, unknown
from alpmo.model import rules
from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.clock import SECONDS_PER_UNIT, Clock
from alpmo.model.precedence import Leaders, find_leaders, precedence_order
from alpmo.model.rules import MAX_MAGNITUDE, Closure, RunwayPair, Steps

TIMES = ("earliest", "target", "latest")
COSTS = (
    "apron_early_rate",
    "apron_late_rate",
    "early_grace",
    "late_grace",
    "fuel_early_rate",
    "fuel_late_rate",
)
MAX_AIRCRAFT = 50_000
# Kernels hold a set of runways in the bits of one integer.
MAX_RUNWAYS = 64

Value = TypeVar("Value")


def _all(value: float) -> Any:
    return field(default_factory=lambda: np.array(value))


def _computed_once(compute: Callable[["Instance"], Value]) -> Callable[["Instance"], Value]:
    """Keep an array for later calls. Each caller gets a copy, so none can change it for others."""
    key = f"_{compute.__name__}"

    @functools.wraps(compute)
    def copied(instance: "Instance") -> Value:
        if key not in vars(instance):
            vars(instance)[key] = compute(instance)
        kept: Value = vars(instance)[key]
        return copy.deepcopy(kept)

    return copied


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Instance:
    """A landing problem: the aircraft, their costs and the rules that they land under.

    A per-aircraft field takes a sequence, or one number for all. Rates are per ``time_unit``.
    Each parameter becomes a read-only attribute, and a bad value raises `InputError`. The arrays
    that it derives from them, such as `target_order`, are copies that you may change.

    Parameters
    ----------
    earliest, target, latest
        Each aircraft's earliest, preferred and latest landing time.
    separation
        ``separation[a, b]`` is the least time from a leader of wake class ``a`` to any later
        landing of class ``b`` on the same runway.
    wake_class
        Each aircraft's row of `separation`. Without it the table must be 1 × 1 (one class) or
        n × n (a class per aircraft).
    apron_early_rate, apron_late_rate
        Each aircraft's apron cost for landing before or after its target. Both default to 1.
    early_grace, late_grace
        How long before or after its target an aircraft may land with no apron cost.
    fuel_early_rate, fuel_late_rate
        Each aircraft's fuel cost for landing before or after its target: 0.5 and 1 by default.
    runways
        The number of runways, up to 64, or a list of their names. The attribute is the number.
    runway_names
        The names, if there are any. Below, a runway is given by its name or its number, from 1.
    allowed_runways
        For each aircraft, the runways that it may use; None or an empty list allows all.
    cross_separation
        The least time between two landings on different runways. Or else a list of
        ``{"between": [runway, runway], "separation": time or table}``, where a table is like
        `separation` and pairs that are not listed are independent.
    closures
        A list of ``{"runway": ..., "from": ..., "to": ...}``. Nothing uses that runway strictly
        between the two times.
    precedence
        A list of ``(first, second)`` names of aircraft: the first lands no later than the second.
    route
        Each aircraft's route, or "". Aircraft on one route land in the order of their targets.
        Those with equal targets may go either way. Each of them and each with the next target form
        a pair, and an instance may have 50 million such pairs.
    apron_late_steps, fuel_late_steps
        A list of ``(lateness, rate)``, or such a list for each aircraft. From that long after the
        target, the rate replaces the one before it. Rates may not fall.
    operation
        "arrival" or "departure" for each aircraft. It describes the aircraft, and changes neither
        its window nor its rates.
    labels
        Further texts for each aircraft by their name, such as ``{"airline": [...]}``.
    holding
        A time that is added to every earliest time.
    max_shift
        The most places that an aircraft may move from target order. None sets no limit.
    name
        What tables and figures call the instance.
    aircraft, class_names
        The names of the aircraft and of the wake classes. By default they count from 1.
    time_unit, apron_unit, fuel_unit
        The units of time and of the two costs, or "" where they are not known.
    clock
        How times are shown as times of day. It needs a `time_unit`.
    notes
        Remarks for the user, such as what a reader had to assume.
    """

    earliest: Floats
    target: Floats
    latest: Floats
    separation: Floats
    wake_class: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    apron_early_rate: Floats = _all(1.0)  # noqa: RUF009
    apron_late_rate: Floats = _all(1.0)  # noqa: RUF009
    early_grace: Floats = _all(0.0)  # noqa: RUF009
    late_grace: Floats = _all(0.0)  # noqa: RUF009
    fuel_early_rate: Floats = _all(0.5)  # noqa: RUF009
    fuel_late_rate: Floats = _all(1.0)  # noqa: RUF009
    runways: int = 1
    runway_names: tuple[str, ...] = ()
    allowed_runways: tuple[tuple[int, ...], ...] = ()
    cross_separation: float | tuple[RunwayPair, ...] = 0.0
    closures: tuple[Closure, ...] = ()
    precedence: tuple[tuple[str, str], ...] = ()
    route: tuple[str, ...] = ()
    apron_late_steps: tuple[Steps, ...] = ()
    fuel_late_steps: tuple[Steps, ...] = ()
    operation: tuple[str, ...] = ()
    labels: dict[str, tuple[str, ...]] = field(default_factory=dict)
    holding: float = 0.0
    max_shift: int | None = None
    name: str = "instance"
    aircraft: tuple[str, ...] = ()
    class_names: tuple[str, ...] = ()
    time_unit: str = ""
    apron_unit: str = ""
    fuel_unit: str = ""
    clock: Clock | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        count = np.size(self.target)
        if not 1 <= count <= MAX_AIRCRAFT:
            raise InputError(f"an instance needs 1 to {MAX_AIRCRAFT:,} aircraft, not {count:,}")
        self._settle_names("aircraft", count)
        for name in TIMES + COSTS:
            self._settle_column(name, count)
        if (closed := np.flatnonzero(self.earliest > self.latest)).size:
            i = closed[0]
            raise InputError(
                f"aircraft {self.aircraft[i]}: earliest ({self.earliest[i]:.10g}) is after "
                f"latest ({self.latest[i]:.10g})"
            )
        self._settle_separation(count)
        self._settle_runways()
        self._settle_rules()
        self._settle_airport_rules()
        self._set("notes", tuple(self.notes))

    def __len__(self) -> int:
        return len(self.target)

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {len(self)} aircraft, runways={self.runways})"

    def _repr_html_(self) -> str:
        from alpmo.model.display import instance_html

        return instance_html(self)

    def replace(self, **changes: Any) -> Self:
        """Copy the instance with some fields changed.

        Parameters
        ----------
        **changes
            New values, by the name of the field.

        Returns
        -------
        Instance
            The copy, checked like any new instance.
        """
        valid = [entry.name for entry in dataclasses.fields(self)]
        for name in changes:
            if name not in valid:
                raise InputError(unknown("instance field", name, valid), name)
        if "runways" in changes and not np.array_equal(changes["runways"], self.runways):
            changes.setdefault("runway_names", ())
        return dataclasses.replace(self, **changes)

    @property
    def opening(self) -> Floats:
        """When each window opens: the earliest time, moved by holding."""
        return self.earliest + self.holding

    @property
    def seconds_per_unit(self) -> float | None:
        """The length of `time_unit` in seconds, or None if the instance has no unit."""
        return SECONDS_PER_UNIT.get(self.time_unit)

    @property
    @_computed_once
    def target_order(self) -> Ints:
        """The aircraft first come, first served; ties keep the file's order."""
        return np.argsort(self.target, kind="stable")

    @property
    @_computed_once
    def allowed_places(self) -> tuple[Ints, Ints]:
        """Each aircraft's first and last place, from 0, in the landing order over all runways."""
        shift = len(self) if self.max_shift is None else min(self.max_shift, len(self))
        targets = np.sort(self.target)
        first = np.searchsorted(targets, self.target, "left") - shift
        last = np.searchsorted(targets, self.target, "right") - 1 + shift
        return np.maximum(first, 0), np.minimum(last, len(self) - 1)

    @property
    @_computed_once
    def may_use(self) -> Bools:
        """Aircraft × runways: whether the aircraft is allowed on the runway."""
        allowed = np.ones((len(self), self.runways), bool)
        for row, runways in zip(allowed, self.allowed_runways, strict=False):
            if runways:
                row[:] = [runway in runways for runway in range(1, self.runways + 1)]
        return allowed

    @property
    @_computed_once
    def ordered_pairs(self) -> Ints:
        """Rows of two aircraft, by index, of which precedence or a route puts the first first."""
        return self._leaders.pairs()

    @functools.cached_property
    def _leaders(self) -> Leaders:
        return find_leaders(self)

    @property
    @_computed_once
    def separations_in_use(self) -> Floats:
        """The separation table, with NaN where no two aircraft form that pair of classes."""
        members = np.bincount(self.wake_class, minlength=len(self.separation))
        pairs = np.outer(members, members) - np.diag(members)
        return np.where(pairs > 0, self.separation, np.nan)

    @functools.cached_property
    def fingerprint(self) -> str:
        """A hash of all that decides feasibility and cost. Names, units and notes are left out."""
        digest = hashlib.sha256()
        shift = -1 if self.max_shift is None else self.max_shift
        across = 0.0 if isinstance(self.cross_separation, tuple) else self.cross_separation
        counts = [len(self), self.runways, across, self.holding, shift]
        columns = [getattr(self, name) for name in (*TIMES, *COSTS, "wake_class", "separation")]
        for part in (counts, *columns):
            digest.update((np.asarray(part, "<f8") + 0.0).tobytes())  # + 0.0 turns -0 into 0
        # Rules that are not in use add nothing, so that older instances keep their fingerprints.
        for name, part in rules.fingerprint_parts(self):
            digest.update(name.encode() + (np.asarray(part, "<f8") + 0.0).tobytes())
        return digest.hexdigest()

    def _set(self, name: str, value: Any) -> None:
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
        object.__setattr__(self, name, value)

    def _numbers(self, name: str) -> Floats:
        try:
            return np.array(getattr(self, name), np.float64, order="C")
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"{name} must hold numbers, in rows of equal length", name) from error

    def _settle_names(self, name: str, count: int) -> None:
        names = tuple(map(str, getattr(self, name))) or tuple(map(str, range(1, count + 1)))
        if len(names) != count:
            raise InputError(f"{name} has {len(names)} names where {count} are needed", name)
        seen: set[str] = set()
        for entry in names:
            if entry in seen:
                raise InputError(f"{name}: '{entry}' appears twice", name)
            seen.add(entry)
        self._set(name, names)

    def _settle_column(self, name: str, count: int) -> None:
        values = self._numbers(name)
        if values.shape not in ((), (count,)):
            raise InputError(f"{name} has {values.size} values for {count} aircraft", name)
        values = np.broadcast_to(values, count).copy()
        least = 0.0 if name in COSTS else -MAX_MAGNITUDE
        if (bad := np.flatnonzero(~((values >= least) & (values <= MAX_MAGNITUDE)))).size:
            value = values[bad[0]]
            cause = "must not be negative" if value < least == 0 else "must be a number below 1e12"
            raise InputError(f"aircraft {self.aircraft[bad[0]]}: {name} {cause}: {value:g}", name)
        self._set(name, values)

    def _settle_separation(self, count: int) -> None:
        table = np.atleast_2d(self._numbers("separation"))
        classes = len(table)
        if table.shape != (classes, classes):
            raise InputError(f"separation must be square, not {table.shape}", "separation")
        wake = self._numbers("wake_class")
        if not wake.size and classes in (1, count):
            wake = np.arange(count, dtype=np.float64) % classes
        if wake.shape != (count,) or not np.isin(wake, np.arange(classes)).all():
            raise InputError(
                f"wake_class must give each aircraft a row of the table, 0 to {classes - 1}",
                "wake_class",
            )
        self._set("wake_class", wake.astype(np.int64))
        self._settle_names("class_names", classes)
        if (bad := np.argwhere(~((table >= 0) & (table <= MAX_MAGNITUDE)))).size:
            leader, follower = bad[0]
            raise InputError(
                f"the separation from {self.class_names[leader]} to {self.class_names[follower]} "
                f"must be a number from 0 to 1e12: {table[leader, follower]:g}",
                "separation",
            )
        self._set("separation", table)

    def _settle_runways(self) -> None:
        if isinstance(self.runways, list | tuple):
            self._set("runway_names", self.runways)
            self._set("runways", len(self.runway_names))
        self._settle_rule("runways", int, 1, MAX_RUNWAYS)
        if len(self.runway_names):
            self._settle_names("runway_names", self.runways)
        self._set("runway_names", tuple(self.runway_names))
        if isinstance(self.cross_separation, list | tuple):
            self._set("cross_separation", rules.runway_pairs(self) or 0.0)
        else:
            self._settle_rule("cross_separation", float, 0, MAX_MAGNITUDE)

    def _settle_airport_rules(self) -> None:
        self._set("allowed_runways", rules.allowed_runways(self))
        self._set("closures", rules.closures(self))
        self._set("precedence", rules.precedence(self))
        self._set("route", rules.texts(self, "route"))
        self._set("operation", rules.operations(self))
        for name in rules.STEPS:
            self._set(name, rules.late_steps(self, name))
        if not isinstance(self.labels, Mapping):
            raise InputError("labels must map each label's name to a text per aircraft", "labels")
        labels = {
            str(k): rules.texts(self, f"label '{k}'", () if v is None else v)
            for k, v in self.labels.items()
        }
        self._set("labels", {name: texts for name, texts in labels.items() if texts})
        precedence_order(self)  # refuses a cycle
        rules.check_open_runways(self)

    def _settle_rules(self) -> None:
        self._settle_rule("holding", float, 0, MAX_MAGNITUDE)
        if self.max_shift is not None:
            self._settle_rule("max_shift", int, 0, MAX_MAGNITUDE)
        if self.time_unit and self.time_unit not in SECONDS_PER_UNIT:
            raise InputError(unknown("time unit", self.time_unit, SECONDS_PER_UNIT), "time_unit")
        if self.clock and not self.time_unit:
            raise InputError("a clock needs a time_unit", "clock")

    def _settle_rule(self, name: str, kind: type, least: float, most: float) -> None:
        value: Any = getattr(self, name)
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if not (is_number and least <= value <= most and kind(value) == value):
            noun = "a whole number" if kind is int else "a number"
            raise InputError(f"{name} must be {noun} from {least:g} to {most:g}: {value!r}", name)
        self._set(name, kind(value))
