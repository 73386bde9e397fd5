import itertools

import numpy as np
import pytest

from alpmo.errors import InputError
from alpmo.model.instance import Instance
from alpmo.studies.simulation.arrivals.measures import flight_measures, run_measures
from alpmo.studies.simulation.arrivals.policies import DlsPolicy, FcfsPolicy, FrontierPolicy
from alpmo.studies.simulation.arrivals.queue import LandingPlan
from alpmo.studies.simulation.arrivals.rolling import roll
from alpmo.studies.simulation.arrivals.scenario import Horizon, Scenario, make_scenario
from alpmo.studies.simulation.arrivals.traffic import TrafficSettings, generate_traffic
from alpmo.studies.simulation.arrivals.wind import Wind, draw_cruises
from tests.oracles import random_instance

CALM = Wind(deviation=0)
SHORT = Horizon(window_minutes=20, frozen_minutes=5, step_seconds=60)
POLICIES = {
    "fcfs": FcfsPolicy(),
    "dls": DlsPolicy(descents=3),
    "frontier": FrontierPolicy(moves=20),
    "priced": FrontierPolicy(moves=20, weights={"apron": 1, "fuel": 0.1}),
    "impossible cap": FrontierPolicy(moves=20, max_delay_seconds=0),
}


def busy(seed, pop_ups=0.3):
    settings = TrafficSettings(flights=25, hours=0.7, irregularity=1, seed=seed)
    return make_scenario(generate_traffic(settings), Horizon(), pop_ups)


def flights_due(due, **more):
    return Instance(earliest=due, target=due, latest=due, separation=100, time_unit="s", **more)


def simulate(scenario, wind=CALM, policy=POLICIES["fcfs"], seed=1):
    rng = np.random.default_rng(0)
    return roll(scenario, draw_cruises(scenario, wind, seed), lambda q: policy.plan(q, rng))


def algorithm_1(scenario, cruises):
    """The paper's steps without step 5, in its own symbols, visiting every instant."""
    d, r, wake = scenario.flights.target, scenario.take_off, scenario.flights.wake_class
    s, w, last, dt = scenario.flights.separation, 2700, 900, 30
    c, landed, sequence = {}, [], []
    for t in range(-3000, 20_000, dt):
        landed += [j for j in sequence if t >= c[j] - last]
        sequence = [j for j in sequence if j not in landed]
        for j in range(len(d)):
            if j not in c and t >= r[j] and t >= d[j] - w:
                ahead = [k for k in sequence if r[j] <= d[j] - w or c[k] < d[j]]
                sequence.insert(len(ahead), j)
                c[j] = d[j]
        for place, j in enumerate(sequence):
            p = max(cruises.estimate(np.array([j]), t // dt)[0] - last - t, 0)
            leaders = landed + sequence[:place]
            c[j] = max([t + p + last] + [c[k] + s[wake[k], wake[j]] for k in leaders])
    return [c[j] for j in range(len(d))]


@pytest.mark.parametrize("seed", range(3))
def test_fcfs_follows_the_papers_algorithm(seed):
    scenario = busy(seed)
    expected = algorithm_1(scenario, draw_cruises(scenario, Wind(), 1))
    arrivals = simulate(scenario, Wind())
    np.testing.assert_allclose(arrivals.landing, expected)
    assert not arrivals.resequenced.any()


def test_a_pop_up_goes_before_those_planned_at_or_after_its_due_time():
    flights = flights_due([3000, 3010, 3020, 3100], fuel_late_rate=[1, 1, 2, 1])
    scenario = Scenario(flights, np.array([-np.inf, -np.inf, -np.inf, 1500]), Horizon())
    arrivals = simulate(scenario)
    each, total = flight_measures(flights, arrivals), run_measures(flights, arrivals)
    assert each["landing_time"].tolist() == [3000, 3200, 3300, 3100]
    assert each["holding_fuel"].tolist() == [0, 190, 560, 0]
    assert each["shift"].tolist() == [0, 1, 1, -2]
    assert (total["mean_delay"], total["max_delay"], total["largest_queue"]) == (117.5, 280, 4)


@pytest.mark.parametrize("name", POLICIES)
@pytest.mark.parametrize(
    "kind", ["graces", "fractional", "ties", "no_triangle", "zero_separations"]
)
def test_every_pair_is_separated_and_none_lands_before_it_is_there(kind, name):
    flights = random_instance(kind, 0, 12).replace(time_unit="min", holding=0)
    scenario = make_scenario(flights, SHORT, 0.4)
    arrivals = simulate(scenario, Wind(deviation=0.25), POLICIES[name])
    assert (arrivals.landing >= arrivals.unimpeded - 1e-6).all()
    gap = arrivals.landing - arrivals.landing[:, None] + 1e-6
    clear = gap >= 60 * flights.separation[np.ix_(flights.wake_class, flights.wake_class)]
    assert all(clear[i, j] or clear[j, i] for i, j in itertools.combinations(range(12), 2))


def test_a_flight_is_planned_from_its_entry_until_its_last_15_minutes():
    scenario, seen = busy(4), []
    cruises, rng = draw_cruises(scenario, Wind(), 1), np.random.default_rng(0)

    def watching(queue):
        plan = POLICIES["dls"].plan(queue, rng)
        seen.append(dict(zip(queue.members.tolist(), plan.times, strict=True)))
        return plan

    arrivals = roll(scenario, cruises, watching)
    assert arrivals.resequenced.any()
    for flight, landing in enumerate(arrivals.landing):
        plans = [step[flight] for step in seen if flight in step]
        entry = 30 * cruises.entry[flight]
        may_enter = max(scenario.take_off[flight], scenario.flights.target[flight] - 2700)
        assert 0 <= entry - may_enter < 30
        assert plans[-1] == landing
        assert 900 <= landing - (entry + 30 * (len(plans) - 1)) <= 930


def test_an_unsafe_policy_is_caught():
    scenario = busy(0)
    with pytest.raises(RuntimeError, match=r"unsafe: aircraft .* is needed"):
        roll(
            scenario,
            draw_cruises(scenario, CALM, 1),
            lambda q: LandingPlan(np.arange(len(q)), q.opening),
        )


def test_a_quiet_month_between_two_flights_takes_no_steps():
    scenario, steps = make_scenario(flights_due([0, 3e6]), Horizon(), 0), []
    roll(scenario, draw_cruises(scenario, CALM, 1), lambda q: steps.append(q) or q.unchanged)
    assert len(steps) == 120


def test_minutes_and_seconds_give_the_same_costs():
    seconds = flights_due([600, 630, 660], fuel_late_rate=0.5, late_grace=60)
    minutes = flights_due([10, 10.5, 11], fuel_late_rate=30, apron_late_rate=60).replace(
        time_unit="min", separation=100 / 60
    )
    scenarios = [make_scenario(f, Horizon(), 0) for f in (seconds, minutes.replace(late_grace=1))]
    first, second = (run_measures(s.flights, simulate(s)) for s in scenarios)
    assert first == pytest.approx(second)
    assert first["mean_apron"] == pytest.approx((10 + 80) / 3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"runways": 2}, "one runway"),
        ({"max_shift": 1}, "max_shift"),
        ({"holding": 5}, "holding time"),
        ({"time_unit": ""}, "no unit"),
    ],
)
def test_rules_that_a_simulation_cannot_keep_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        make_scenario(flights_due([0, 1]).replace(**change), Horizon(), 0)
