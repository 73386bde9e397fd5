import numpy as np
import pytest

from alpmo.studies.simulation.arrivals.scenario import Horizon, make_scenario
from alpmo.studies.simulation.arrivals.traffic import TrafficSettings, generate_traffic
from alpmo.studies.simulation.arrivals.wind import Wind, draw_cruises


def many(pop_ups=0.0, **settings):
    flights = generate_traffic(TrafficSettings(flights=20_000, hours=600, **settings))
    return make_scenario(flights, Horizon(), pop_ups)


@pytest.mark.parametrize(("minutes", "correlation"), [(0, 0), (10, np.exp(-1)), (240, 0.959)])
def test_speed_deviates_by_7_percent_and_persists_as_set(minutes, correlation):
    estimates = draw_cruises(many(), Wind(persistence_minutes=minutes), 1).estimates
    deviation = -np.diff(estimates[:, :30]) / 30
    assert deviation.mean() == pytest.approx(0, abs=0.002)
    assert deviation.std(axis=0) == pytest.approx(0.07, rel=0.03)
    ten_minutes_apart = np.corrcoef(deviation[:, 0], deviation[:, 20])[0, 1]
    assert ten_minutes_apart == pytest.approx(correlation, abs=0.03)


def test_the_wind_depends_on_the_seed_and_not_on_the_costs():
    scenario = many(0.1)
    repriced = make_scenario(scenario.flights.replace(fuel_late_rate=9), Horizon(), 0.1)
    first, same, other = (
        draw_cruises(s, Wind(), seed) for s, seed in [(scenario, 1), (repriced, 1), (scenario, 2)]
    )
    np.testing.assert_array_equal(first.estimates, same.estimates)
    np.testing.assert_allclose(first.estimates[:, 0], scenario.flights.target)
    assert abs(np.corrcoef([c.unimpeded - c.estimates[:, 0] for c in (first, other)])[0, 1]) < 0.03


def test_pop_ups_take_off_20_to_45_minutes_before_they_are_due():
    scenario = many(0.25)
    airborne = (scenario.flights.target - scenario.take_off)[scenario.pops_up] / 60
    assert len(airborne) == 5000
    assert (airborne.min(), airborne.max()) == pytest.approx((20, 45), abs=0.1)


def test_traffic_has_the_papers_separations_and_the_asked_peak_and_mix():
    flights = many(peak=1.6, mix={"b": 1, "D": 3}).flights
    assert set(flights.separation.flat) == {90, 120, 150, 180, 210, 240}
    counts = np.histogram(flights.target, 11, (0, 600 * 3600))[0]
    assert counts.sum() == 20_000
    assert counts[5] / counts.mean() == pytest.approx(1.6, rel=0.05)
    assert np.bincount(flights.wake_class) / 20_000 == pytest.approx([0, 0.25, 0, 0.75], abs=0.01)


@pytest.mark.parametrize("irregularity", [0, 0.5, 1])
def test_irregularity_is_the_gaps_coefficient_of_variation(irregularity):
    gaps = np.diff(many(peak=1, irregularity=irregularity).flights.target)
    assert gaps.std() / gaps.mean() == pytest.approx(irregularity, abs=0.03)
