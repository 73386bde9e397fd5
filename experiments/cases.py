"""The public sets of instances, their reference values, and their independent checks."""

import fnmatch
import json
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import alpmo
from alpmo.model.arrays import Floats, Ints
from alpmo.solving.folder import write_result
from experiments.common import checker, instance_path, shared

ROUNDING = 5e-3  # reference values have at most two decimals
# The seconds of search that each set is allowed.
SECONDS = {
    "ddo": 1.0,
    "linate": 1.0,
    "airports": 1.0,
    "rules": 1.0,
    "setups": 10.0,
    "orly": 1.0,
    "hours": 10.0,
    "orlib": 10.0,
}
ABOUT_SETS = (
    "`ddo` is from Coppé, Gillard and Schaus: 50 to 100 aircraft in tight windows, on 1 to 4 "
    "runways. `linate` is Milan Linate's set C, from Furini et al. `airports` is from Lieder and "
    "Stolletz: dependent runways, Heathrow and Frankfurt. `rules` is generated, under all rules at "
    "once. `setups` is Cicirello's weighted tardiness with set-ups. `orly` is Paris-Orly with 30 "
    "to 50 aircraft, from Ikli et al., and `hours` is four hours of overload there. `orlib` is the "
    "OR-Library, with six smaller Linate cases in its format."
)


@dataclass(frozen=True)
class Case:
    """One instance with its least known apron cost, which is NaN if it has none."""

    set: str
    name: str
    path: Path
    reference: float = np.nan
    origin: str = ""
    runways: int | None = None  # only the OR-Library's files leave this open

    def instance(self) -> alpmo.Instance:
        return alpmo.read(self.path, **({"runways": self.runways} if self.runways else {}))

    def document(self) -> dict[str, Any]:
        """The instance in the form that `check_benchmark.py` reads, got without alpmo."""
        if not self.runways:
            return json.loads(self.path.read_text())
        *columns, separation = checker().read_instance(self.path)
        keys = ("earliest", "target", "latest", "apron_early_rate", "apron_late_rate")
        return {
            "runways": self.runways,
            "separation": dict(enumerate(separation.tolist())),
            "aircraft": [
                {"class": k, **dict(zip(keys, row, strict=True))}
                for k, row in enumerate(np.transpose(columns).tolist())
            ],
        }

    def checked(self, result: alpmo.Result) -> float:
        """The least apron cost that the checker finds in a result's folder; a fault raises."""
        if "unsafe_dropped" in result.details:
            raise ValueError(f"{self.name}: {result.algorithm} returned an unsafe schedule")
        if not result.feasible:
            return np.inf
        with tempfile.TemporaryDirectory() as folder:
            write_result(result, folder)
            if self.runways:
                return float(checker().check(self.path, folder, self.runways)["apron"].min())
            return checker("check_benchmark").check(self.path, folder)

    def checked_schedule(self, times: Floats, runway: Ints) -> float:
        """The apron cost of one schedule, whose runways count from 1; a fault raises."""
        rules, document = checker("check_benchmark"), self.document()
        flights = rules.flights_of(document)
        if len(times) != len(flights):
            raise ValueError(f"{self.name}: not every aircraft lands")
        if fault := rules.fault_of(document, flights, np.asarray(times), np.asarray(runway)):
            raise ValueError(f"{self.name}: {fault}")
        return float(rules.apron_cost(flights, times))


def cases_of(name: str, pattern: str = "*") -> list[Case]:
    """The cases of one of the sets in `SECONDS` whose names match, in a fixed order."""
    cases = _orlib() if name == "orlib" else _benchmarks(name)
    return [case for case in cases if fnmatch.fnmatch(case.name, pattern)]


def _benchmarks(name: str) -> list[Case]:
    table = pd.read_csv(shared("reference", "benchmarks.csv"))
    known = {row.instance: (row.apron, row.origin) for row in table.itertuples()}
    paths = shared("data", "benchmarks", "orly" if name == "hours" else name).glob("*.json")
    return [
        Case(name, path.stem, path, *known.get(path.stem, ()))
        for path in sorted(paths)
        if ("hours" in path.stem) == (name == "hours")
    ]


def _orlib() -> list[Case]:
    rows = pd.read_csv(shared("reference", "best_known.csv")).itertuples(index=False)
    return [
        Case("orlib", f"{name}_r{runways}", instance_path(name), cost, status, runways)
        for name, runways, cost, status in rows
    ]
