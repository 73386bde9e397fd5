"""Seeded traffic, in seconds.

Targets are pre-scheduled random arrivals: each aircraft has a slot that follows the demand, and
misses it by a normal error. That bunches aircraft as real traffic does. A Poisson stream would
also build queues that grow with its length, until a long instance has no schedule at all.
"""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from alpmo.errors import InputError, unknown
from alpmo.files.validation import validated
from alpmo.instances.airport import AirportSource, load_airport
from alpmo.instances.wake import GROUND_FUEL_SHARE, PRESETS, with_departures
from alpmo.model.arrays import Floats
from alpmo.model.instance import MAX_AIRCRAFT, MAX_RUNWAYS, Instance
from alpmo.model.objectives import AIRLINE
from alpmo.model.rules import ARRIVAL, DEPARTURE

_SEPARATION = PRESETS["orly"]
# Per minute late, for heavy, medium and light aircraft (EUROCONTROL Standard Inputs, edition 10):
# a fifth of the cost in EUR of a 5-minute delay to an A330-200, an A320 and an ATR 72, and the
# fuel in kg of wide-body, narrow-body and business aircraft.
_APRON_RATE = np.array([558, 297, 107]) / 5
_FUEL_RATE = np.array([85.2, 35.2, 7.7])
_RATE_SPREAD = 0.25
_EARLY_GRACE, _LATE_GRACE = 60.0, 180.0

Minutes = Annotated[float, Field(ge=0, le=1440)]


def _no_names(runways: Any) -> Any:
    if isinstance(runways, list | tuple):
        raise ValueError(f"the generator takes a number of runways from 1 to {MAX_RUNWAYS}")
    return runways


class GeneratorSettings(BaseModel):
    """The generator's settings. A load is demand over first-come-first-served capacity.

    Times are whole seconds, and separations are those of the table ``orly``. Heavy, medium and
    light aircraft cost 111.6, 59.4 and 21.4 EUR and burn 85.2, 35.2 and 7.7 kg for each minute
    late, after EUROCONTROL's Standard Inputs, edition 10. Each aircraft's rates vary by up to 25%.
    Early rates are half the late ones, and the graces are 1 minute early and 3 minutes late.
    Departures are never early, and burn a third of the fuel. The load counts all runways as
    independent and open to all, so an ``airport`` that restricts them is busier.

    NumPy may change its random numbers between versions. To publish an instance, publish its file.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    size: int = Field(default=50, ge=1, le=MAX_AIRCRAFT, description="The number of aircraft.")
    seed: int = Field(default=0, ge=0, description="The same seed gives the same traffic.")
    load: float = Field(
        default=0.8,
        ge=0.01,
        le=100,
        description="The load on each runway, outside peaks. At 1, aircraft arrive as fast as a "
        "runway lands them in their order of arrival. Up to 0.9, an instance of any "
        "size normally has a schedule.",
    )
    mix: dict[str, Annotated[float, Field(ge=0, le=1e9)]] = Field(
        default={"heavy": 0.2, "medium": 0.7, "light": 0.1},
        description="The shares of heavy, medium and light aircraft, on any scale.",
    )
    peaks: int = Field(default=0, ge=0, le=10_000, description="The number of evenly spread peaks.")
    peak_load: float | None = Field(
        default=None, le=100, description="The load at the top of a peak; 1.5 × load by default."
    )
    peak_minutes: Minutes = Field(
        default=60,
        gt=0,
        description="A peak's length, foot to foot. It is a raised cosine. Peaks that would "
        "overlap are narrowed.",
    )
    scatter_minutes: Minutes = Field(
        default=5, description="The standard deviation of a target from its slot."
    )
    minutes_before: Minutes = Field(default=5, description="A window's extent before the target.")
    minutes_after: Minutes = Field(default=30, description="A window's extent after the target.")
    runways: Annotated[int, BeforeValidator(_no_names)] = Field(
        default=1,
        ge=1,
        le=MAX_RUNWAYS,
        description="The number of runways. The load is per runway, so more runways get more "
        "traffic. To keep the traffic, use the option 'runways' of an instance.",
    )
    departures: float = Field(
        default=0, ge=0, le=1, description="The share of the aircraft that depart."
    )
    airport: AirportSource = None
    airlines: int = Field(
        default=0,
        ge=0,
        le=1000,
        description="The number of airlines, labelled A1, A2 and so on. The k-th has a share in "
        "proportion to 1/k.",
    )
    name: str | None = Field(default=None, min_length=1, description="The name in results.")

    @field_validator("mix")
    @classmethod
    def _known_classes(cls, mix: dict[str, float]) -> dict[str, float]:
        for name in mix:
            if name not in _SEPARATION.classes:
                raise InputError(unknown("class", name, _SEPARATION.classes), name)
        if not any(mix.values()):
            raise ValueError("one share must be above 0")
        return mix

    @model_validator(mode="after")
    def _peaks_rise(self) -> Self:
        if self.peak_load is not None and self.peak_load < self.load:
            raise InputError(f"peak_load must be at least the load, {self.load:g}", "peak_load")
        if self.peak_load is not None and not self.peaks:
            raise InputError("peak_load has no effect unless peaks is 1 or more", "peak_load")
        return self

    @property
    def top_load(self) -> float:
        return self.peak_load or (1.5 * self.load if self.peaks else self.load)


def generate(size: int = 50, *, seed: int = 0, load: float = 0.8, **more: Any) -> Instance:
    """Generate traffic in three wake classes: arrivals, and departures if you ask for them.

    Parameters
    ----------
    size
        The number of aircraft.
    seed
        The same seed and settings give the same instance.
    load
        Demand over capacity: at 1, aircraft arrive as fast as each runway can land them first
        come, first served. Up to 0.9, an instance of any size normally has a schedule.
    **more
        ``mix``, ``peaks``, ``peak_load``, ``peak_minutes``, ``scatter_minutes``,
        ``minutes_before``, ``minutes_after``, ``runways``, ``departures`` (their share),
        ``airport`` (a layout's file or name), ``airlines`` (their number) and ``name``.

    Returns
    -------
    Instance
        Its times are in seconds. Its windows, rates and graces are synthetic.
    """
    settings = validated(GeneratorSettings, {"size": size, "seed": seed, "load": load, **more})
    size, rng = settings.size, np.random.default_rng(settings.seed)
    share = np.array([settings.mix.get(name, 0.0) for name in _SEPARATION.classes])
    share /= share.sum()
    airport = load_airport(settings.airport) if settings.airport else None
    if airport and "runways" in settings.model_fields_set:
        airport.check_runways(settings.runways)
    runways = (airport.runway_count if airport else None) or settings.runways
    names, table, of_class = _SEPARATION.classes, _SEPARATION.seconds(), share
    if settings.departures:
        names, table = with_departures(names, table)
        of_class = np.outer([1 - settings.departures, settings.departures], share).ravel()
    slots = _slots(settings, service=of_class @ table @ of_class / runways)
    target = np.sort(np.round(slots + rng.normal(0, 60 * settings.scatter_minutes, size)))
    before, after = round(60 * settings.minutes_before), round(60 * settings.minutes_after)
    target += before - target[0]
    wake = rng.choice(len(share), size, p=share)
    spread = rng.uniform(1 - _RATE_SPREAD, 1 + _RATE_SPREAD, (2, size))
    # Drawn last, so that a seed gives the same classes and rates with or without them.
    departs = rng.permutation(size) < round(settings.departures * size)
    labels = {AIRLINE: _airlines(settings, rng)} if settings.airlines else {}
    fuel = _FUEL_RATE[wake] * np.where(departs, GROUND_FUEL_SHARE, 1)
    apron, fuel = (np.array([_APRON_RATE[wake], fuel]) * spread / 60).round(3)
    instance = Instance(
        name=settings.name or f"generated-{size}-load{settings.load:g}-seed{settings.seed}",
        earliest=target - np.where(departs, 0, before),
        target=target,
        latest=target + after,
        separation=table,
        wake_class=wake + len(share) * departs,
        class_names=names,
        operation=tuple(DEPARTURE if leaves else ARRIVAL for leaves in departs),
        labels=labels,
        apron_early_rate=apron / 2,
        apron_late_rate=apron,
        early_grace=np.array(_EARLY_GRACE),
        late_grace=np.array(_LATE_GRACE),
        fuel_early_rate=fuel / 2,
        fuel_late_rate=fuel,
        runways=runways,
        time_unit="s",
        apron_unit="EUR",
        fuel_unit="kg",
        notes=(_note(settings),),
    )
    return airport.apply(instance) if airport else instance


def _airlines(settings: GeneratorSettings, rng: np.random.Generator) -> tuple[str, ...]:
    """The k-th airline has a share in proportion to 1/k, as at an airport with a home carrier."""
    ranks = np.arange(1, settings.airlines + 1)
    chosen = rng.choice(ranks, settings.size, p=1 / ranks / (1 / ranks).sum())
    return tuple(f"A{rank}" for rank in chosen)


def _slots(settings: GeneratorSettings, service: float) -> Floats:
    """The times at which the demand so far amounts to 1, 2, ... landings of `service` seconds."""
    due = service * (np.arange(settings.size) + 0.5)
    load, peaks, rise = settings.load, settings.peaks, settings.top_load - settings.load
    if not peaks:
        return due / load
    # A peak is a raised cosine. Peaks that would overlap are narrowed until they touch.
    work, width = service * settings.size, 60 * settings.peak_minutes
    span = max((work - peaks * rise * width / 2) / load, work / (load + rise / 2))
    period = span / peaks
    width = min(width, period)
    phase = np.linspace(0, 1, 65)
    into_period = (period - width) / 2 + width * phase
    peak_work = rise * width / 2 * (phase - np.sin(math.tau * phase) / math.tau)
    times = np.array([0, *into_period, period])
    demand = load * times + np.array([0, *peak_work, peak_work[-1]])
    periods, rest = np.divmod(due, demand[-1])
    return periods * period + np.interp(rest, demand, times)


def _note(settings: GeneratorSettings) -> str:
    chosen = settings.model_dump(exclude={"name", "airport"}, exclude_defaults=True)
    chosen = settings.model_dump(include={"size", "seed", "load"}) | chosen
    listed = ", ".join(f"{key}={value}" for key, value in chosen.items())
    more = " The separations of departures are assumed." if settings.departures else ""
    return f"Generated traffic ({listed}); its windows, rates and graces are synthetic.{more}"
