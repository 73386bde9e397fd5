"""The scaling of objectives that NSGA-III and SPEA2 use."""

import warnings

import numpy as np
from pymoo.algorithms.moo.nsga3 import HyperplaneNormalization

from alpmo.model.arrays import Floats, Ints


class SteadyNormalisation(HyperplaneNormalization):
    """pymoo's, but a range of zero counts as 1, and the process keeps its warning filters."""

    nadir_point: Floats

    def update(self, F: Floats, nds: Ints | None = None) -> None:
        with warnings.catch_warnings():
            super().update(F, nds)
        spread = self.nadir_point > self.ideal_point
        self.nadir_point = np.where(spread, self.nadir_point, self.ideal_point + 1)
