import numpy as np
import pytest
from matplotlib.figure import Figure

from alpmo.certificates.region import Cut
from alpmo.reporting.figures.bound import plot_bound

OPEN = np.full(3, np.inf)
CERTIFICATE = {
    "objectives": ["throughput", "apron", "fuel"],
    "verified": True,
    "box": {"low": [0, 0, 0], "high": [10, 10, 10]},
    "cuts": [
        Cut(np.array([1.0, 1.0, 0.0]), OPEN, 8.0).to_dict(),
        Cut(np.array([1.0, 0.0, 0.0]), np.array([np.inf, 4.0, 10.0]), 7.0).to_dict(),
        # This says nothing of schedules with more fuel, so it must not show in a view without.
        Cut(np.array([1.0, 0.0, 0.0]), np.array([np.inf, 9.0, 2.0]), 9.0).to_dict(),
    ],
}


@pytest.mark.parametrize("flipped", [False, True])
def test_only_what_is_ruled_out_is_shaded(flipped):
    step = -1 if flipped else 1
    ax = plot_bound(CERTIFICATE, *["throughput", "apron"][::step], Figure().subplots())
    shaded = ax.patches[0].get_path().contains_point
    for point in [(1, 6.8), (6.8, 3.8), (7.5, 0.2)]:
        assert shaded(point[::step])
    for point in [(1, 7.01), (6.8, 4.01), (7.01, 3), (8.5, 8)]:
        assert not shaded(point[::step])


def test_a_certificate_without_a_box_draws_nothing():
    ax = plot_bound({"lower_bound": 3.0}, "apron", "fuel", Figure().subplots())
    assert not ax.patches
