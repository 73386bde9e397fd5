"""What the reproductions share: the papers' figures, and checked penalties to set beside them."""

import functools
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import alpmo
from experiments import common


def published(name: str) -> pd.DataFrame:
    return pd.read_csv(Path(__file__).parent / "published" / f"{name}.csv", comment="#")


@functools.cache
def instance(name: str, runways: int = 1) -> Any:
    return common.read(name, runways=runways)


def penalty(
    name: str, runways: int, algorithm: str, seed: int = 1, **parameters: Any
) -> tuple[float, Any]:
    """One run's total penalty as the independent checker reads it, or NaN, and its result."""
    result = alpmo.solve(
        instance(name, runways), algorithm, objectives="apron", parameters=parameters, seed=seed
    )
    if not result.feasible:
        return np.nan, result
    return round(float(common.checked_front(name, result)["apron"].iloc[0]), 2), result
