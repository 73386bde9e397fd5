"""didppy's complete anytime beam search (CABS; Kuroiwa and Beck 2023) on two dynamic programmes.

Both land aircraft in time order. Their times are resource variables, so a state that is no dearer
and no later removes another. Where early landings cost, an aircraft may also wait until one of a
few times up to its target, and each sequence found is then timed exactly, off the clock.
"""

import functools
from typing import Any

import didppy as dp
import numpy as np

from experiments.peers.traffic import Found, Outcome, Traffic

_MOST_CLASSES = 10  # with more, the state holds the set of waiting aircraft
_WAITS = 3  # the number of times, from the target back, until which an aircraft may wait
_UNREACHABLE = 1e12


def solve(traffic: Traffic, seconds: float, seed: int, threads: int) -> Outcome:
    """CABS draws nothing at random, so it has no use for the seed."""
    programme = (_Counts if traffic.gaps.shape[-1] <= _MOST_CLASSES else _Sets)(traffic)
    solver = dp.CABS(programme.model, time_limit=seconds, threads=threads, quiet=True)
    solutions, ended = {}, False
    while not ended:
        solution, ended = solver.search_next()
        if solution.cost is not None:
            solutions.setdefault(solution.cost, solution)
    found = [_replayed(programme, each) for each in solutions.values()]
    if traffic.gains_by_waiting:  # The model leaves times out, so it proves no optimum.
        return Outcome(
            [traffic.retimed(each) for each in found], solution.is_infeasible, solution.time
        )
    return Outcome(found, solution.is_optimal or solution.is_infeasible, solution.time)


class _Counts:
    """The state: the count landed of each queue, and when each runway is ready for each class.

    Runways that are alike are listed by their latest use, which removes their symmetry.
    """

    def __init__(self, traffic: Traffic) -> None:
        self.traffic, self.model = traffic, dp.Model(float_cost=True)
        self.landings: dict[str, tuple[Any, Any, int]] = {}
        model, queues = self.model, traffic.queues
        self.kinds = [traffic.kinds[queue[0]] for queue in queues]
        # Times are elements from 0, so that tables can be read at them.
        self.origin = min(traffic.earliest)
        self.never = max(traffic.latest) + int(traffic.gaps.max()) + 1 - self.origin
        self.clock = np.arange(self.never + 1) + self.origin
        moment, number = (
            model.add_object_type(self.never + 1),
            model.add_object_type(traffic.size + 1),
        )
        self.landed = [model.add_element_var(number, 0) for _ in queues]
        self.ready = {
            place: model.add_element_resource_var(moment, 0, less_is_better=True)
            for place in sorted({(r, kind.wake) for kind in self.kinds for r in kind.runways})
        }
        self.opens = [self._times(traffic.earliest, queue) for queue in queues]
        model.add_base_case([n == len(queue) for n, queue in zip(self.landed, queues, strict=True)])
        for q in range(len(queues)):
            self._add_landings(q)
        self._add_bounds()

    def _times(self, column: list[int], queue: list[int]) -> Any:
        return self.model.add_element_table([column[i] - self.origin for i in queue] + [self.never])

    def _add_landings(self, q: int) -> None:
        traffic, model, queue, kind = (
            self.traffic,
            self.model,
            self.traffic.queues[q],
            self.kinds[q],
        )
        landed = self.landed[q]
        target, closes = (
            self._times(times, queue)[landed] for times in (traffic.target, traffic.latest)
        )
        # A cost is read at the lateness plus `never`, since an element cannot be negative.
        lateness = np.arange(-self.never, self.never + 1)
        costs = kind.late_cost(lateness) + kind.early_rate * np.maximum(-lateness, 0)
        cost = model.add_float_table(costs.astype(float).tolist())
        waits = [self._times(times, queue)[landed] for times in _waits(traffic) if kind.early_rate]
        aircraft = model.add_element_table(queue)[landed]
        for r in kind.runways:
            soonest = dp.max(self.ready[r, kind.wake], self.opens[q][landed])
            for time, useful in [(soonest, []), *((wait, [wait > soonest]) for wait in waits)]:
                name = str(len(self.landings))
                self.landings[name] = (aircraft, time, r)
                landing = dp.Transition(
                    name,
                    cost=cost[time + self.never - target] + dp.FloatExpr.state_cost(),
                    preconditions=[landed < len(queue), time <= closes, *useful],
                    effects=[(landed, landed + 1), *self._ready_after(q, r, time)],
                )
                model.add_transition(landing)

    def _ready_after(self, q: int, runway: int, time: Any) -> list[tuple[Any, Any]]:
        """No class is ready before its next aircraft is, and saying so lets more states compare."""
        effects, before = [], _runways_before(self.traffic, runway)
        for (place, wake), ready in self.ready.items():
            gap = int(self.traffic.gaps[runway, before[place], self.kinds[q].wake, wake])
            opens = [
                self.opens[p][self.landed[p] + 1 if p == q else self.landed[p]]
                for p, kind in enumerate(self.kinds)
                if kind.wake == wake
            ]
            free = dp.max(self.ready[before[place], wake], time + gap)
            effects.append((ready, dp.max(free, functools.reduce(dp.min, opens))))
        return effects

    def _add_bounds(self) -> None:
        """Each queue as if it were alone; and on one runway, the aircraft that wait for it now."""
        model, alone = self.model, []
        for q, kind in enumerate(self.kinds):
            ready = functools.reduce(dp.min, [self.ready[r, kind.wake] for r in kind.runways])
            spacing = int(self.traffic.gaps[0, 0, kind.wake, kind.wake])
            alone.append(self._queue_costs(q, spacing)[self.landed[q], ready])
        model.add_dual_bound(sum(alone))
        if self.traffic.runways == 1 and len(self.kinds) > self.traffic.gaps.shape[-1]:
            self._add_waiting_bound()

    def _queue_costs(self, q: int, spacing: int) -> Any:
        """The least cost of the rest of a queue, by the count landed and the time."""
        traffic, queue, runways = self.traffic, self.traffic.queues[q], len(self.kinds[q].runways)
        # Of any runways + 1 landings, two share a runway.
        chain = np.zeros((len(queue) + runways, len(self.clock)))
        for k, i in reversed(list(enumerate(queue))):
            time = np.maximum(self.clock, traffic.earliest[i])
            own = self.kinds[q].late_cost(time - traffic.target[i])
            rest = chain[k + runways, np.minimum(time + spacing - self.origin, self.never)]
            chain[k] = np.where(time <= traffic.latest[i], own + rest, _UNREACHABLE)
        costs = sum(chain[k : k + len(queue) + 1] for k in range(runways))
        return self.model.add_float_table(costs.tolist())

    def _add_waiting_bound(self) -> None:
        """The delay so far, plus what those past their targets add when served by Smith's rule."""
        traffic, model = self.traffic, self.model
        now = model.add_element_state_fun(functools.reduce(dp.min, self.ready.values()))
        rates = [float(kind.rises[0][1]) for kind in self.kinds]
        spans = [float(traffic.gaps[0, 0, kind.wake].min()) for kind in self.kinds]
        bound, ahead = [], dp.FloatExpr(0.0)
        for q in np.argsort(-np.divide(rates, spans)):
            queue = traffic.queues[q]
            due = np.searchsorted(np.take(traffic.target, queue), self.clock, side="right")
            due = model.add_float_table(due.astype(float).tolist())
            landed = model.add_float_table(np.arange(len(queue) + 1.0).tolist())
            waiting = model.add_float_state_fun(dp.max(due[now] - landed[self.landed[q]], 0.0))
            bound.append(self._queue_costs(q, 0)[self.landed[q], now])
            bound.append(rates[q] * waiting * (ahead + spans[q] / 2 * (waiting - 1)))
            ahead = model.add_float_state_fun(ahead + spans[q] * waiting)
        model.add_dual_bound(sum(bound))


class _Sets:
    """The state on one runway: the waiting aircraft, and the last landing with its time."""

    origin = 0

    def __init__(self, traffic: Traffic) -> None:
        self.traffic, self.model = traffic, dp.Model(float_cost=True)
        self.landings: dict[str, tuple[Any, Any, int]] = {}
        model, size = self.model, traffic.size
        gaps = traffic.gaps[0, 0][np.ix_(traffic.wake, traffic.wake)].astype(float)
        np.fill_diagonal(gaps, gaps.max())
        if traffic.runways > 1 or any(
            (gaps > gaps[:, [k]] + gaps[k])[~np.eye(size, dtype=bool)].any() for k in range(size)
        ):
            raise ValueError("the model on sets needs one runway and the triangle inequality")
        aircraft = model.add_object_type(size + 1)
        waiting = model.add_set_var(aircraft, list(range(size)))
        last = model.add_element_var(aircraft, size)
        now = model.add_float_resource_var(0.0, less_is_better=True)
        gap = model.add_float_table([*gaps.tolist(), [0.0] * size])
        model.add_base_case([waiting.is_empty()])
        forced, waits = [], _waits(traffic)
        for i, kind in enumerate(traffic.kinds):
            soonest = dp.max(now + gap[last, i], float(traffic.earliest[i]))
            overdue = np.flatnonzero(np.less(traffic.latest, traffic.earliest[i])).tolist()
            allowed = [
                waiting.contains(i),
                waiting.isdisjoint(model.create_set_const(aircraft, overdue)),
            ]
            later = [dp.FloatExpr(float(times[i])) for times in waits if kind.early_rate]
            for time, useful in [(soonest, []), *((wait, [wait > soonest]) for wait in later)]:
                name = str(len(self.landings))
                self.landings[name] = (dp.ElementExpr(i), time, 0)
                early = kind.early_rate * dp.max(traffic.target[i] - time, 0.0)
                landing = dp.Transition(
                    name,
                    cost=(early + self._late_cost(i, time)) + dp.FloatExpr.state_cost(),
                    preconditions=[*allowed, *useful],
                    effects=[(waiting, waiting.remove(i)), (last, i), (now, time)],
                )
                model.add_transition(landing)
            model.add_state_constr(~waiting.contains(i) | (soonest <= traffic.latest[i]))
            forced.append(waiting.contains(i).if_then_else(self._late_cost(i, soonest), 0.0))
        model.add_dual_bound(sum(forced))
        if not traffic.gains_by_waiting:
            self._add_queue_bound(waiting, now, last, gaps.min(axis=0))

    def _late_cost(self, i: int, time: Any) -> Any:
        late = time - self.traffic.target[i]
        return sum(rise * dp.max(late - since, 0.0) for since, rise in self.traffic.kinds[i].rises)

    def _add_queue_bound(self, waiting: Any, now: Any, last: Any, spans: Any) -> None:
        """The weighted lateness of all who wait, by Smith's rule on their least separations."""
        traffic, table = self.traffic, self.model.add_float_table
        rates = np.array([kind.rises[0][1] for kind in traffic.kinds], float)
        delays = np.triu(np.minimum(np.outer(spans, rates), np.outer(rates, spans)))
        due = table((rates * traffic.target).tolist())[waiting]
        bound = (
            now * table(rates.tolist())[waiting] + table(delays.tolist())[waiting, waiting] - due
        )
        self.model.add_dual_bound((last == traffic.size).if_then_else(0.0, bound))


def _waits(traffic: Traffic) -> list[list[int]]:
    """Each aircraft's times to wait until, spread from its target back to its earliest time."""
    times = np.linspace(traffic.target, traffic.earliest, _WAITS, endpoint=False)
    return times.round().astype(int).tolist()


def _runways_before(traffic: Traffic, used: int) -> list[int]:
    """For each place in the list of runways, its runway's place before a landing."""
    places = list(range(traffic.runways))
    return [used, *places[:used], *places[used + 1 :]] if traffic.alike_runways else places


def _replayed(programme: _Counts | _Sets, solution: dp.Solution) -> Found:
    traffic, model = programme.traffic, programme.model
    times, runway = np.zeros(traffic.size), np.zeros(traffic.size, int)
    state, listed = model.target_state, np.arange(traffic.runways)
    for transition in solution.transitions:
        aircraft, time, place = programme.landings[transition.name]
        i = aircraft.eval(state, model)
        times[i], runway[i] = time.eval(state, model) + programme.origin, listed[place]
        state, listed = transition.apply(state, model), listed[_runways_before(traffic, place)]
    return Found(solution.time, times, runway)
