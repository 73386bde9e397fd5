"""From a tuning's runs to responses, effects, a choice of levels and its confirmation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from alpmo.analysis.indicators import Box, hypervolume, igd_plus, pooled_front
from alpmo.analysis.run_set import RunRecord
from alpmo.model.arrays import Floats, Ints
from alpmo.studies.tuning import taguchi

RESPONSE_TITLES = {
    "hypervolume": "Hypervolume share",
    "igd_plus": "IGD+",
    "cost": "Cost over the best found",
}


class ResponseScale:
    """Turns a front of one instance into a response that can be pooled with other instances'.

    The box holds every point of the design's runs, so that poor settings are still told apart.
    """

    def __init__(self, response: str, fronts: Sequence[Floats]) -> None:
        self.response, self.box = response, Box.around(fronts, "all")
        self.reference = self.box.scale(pooled_front(fronts))
        self.best_hypervolume = hypervolume(self.reference) or 1.0
        worst = max((self._score(front) for front in fronts if len(front)), default=0.0)
        self.if_infeasible = 0.0 if response == "hypervolume" else 2 * worst or 1.0

    def __call__(self, points: Floats) -> float:
        return self._score(points) if len(points) else self.if_infeasible

    def _score(self, points: Floats) -> float:
        scaled = self.box.scale(points)
        if self.response == "hypervolume":
            return hypervolume(scaled) / self.best_hypervolume
        if self.response == "igd_plus":
            return igd_plus(scaled, self.reference) if len(self.reference) else 0.0
        best = self.box.low[0]
        return float(points.min() / best if best > 0 else 1 + scaled.min())


class Confirmation(NamedTuple):
    """The chosen levels against the defaults: "better", "worse" or "no better", with figures."""

    verdict: str
    sentence: str
    runs: pd.DataFrame
    table: pd.DataFrame


@dataclass(eq=False)
class Effects:
    """What a design's runs show. A run's ``algorithm`` is its row's number, from 1."""

    factors: Mapping[str, Sequence[Any]]
    rows: Ints
    is_grid: bool
    response: str
    records: Sequence[RunRecord]

    def __post_init__(self) -> None:
        self.larger_is_better = self.response == "hypervolume"
        self.title = RESPONSE_TITLES[self.response]
        self.scales = {
            label: ResponseScale(
                self.response, [r.points for r in self.records if r.instance == label]
            )
            for label in dict.fromkeys(record.instance for record in self.records)
        }
        runs = self._responses(self.records).astype({"setting": int})
        runs["rpd"] = runs.groupby("instance")["response"].transform(
            lambda values: taguchi.percentage_deviation(values.to_numpy(), self.larger_is_better)
        )
        self.runs = runs.sort_values("setting", kind="stable", ignore_index=True)
        responses, deviations = (
            self.runs[column].to_numpy().reshape(len(self.rows), -1)
            for column in ("response", "rpd")
        )
        self.signal = taguchi.signal_to_noise(responses, self.larger_is_better)
        self.mean, self.deviation = responses.mean(axis=1), deviations.mean(axis=1)

    @property
    def chosen(self) -> list[int]:
        """Each factor's best level by mean S/N; of a full grid, the best row."""
        if self.is_grid:
            return list(self.rows[self.signal.argmax()].tolist())
        return [int(means.argmax()) for means in taguchi.level_means(self.rows, self.signal)]

    def design_table(self) -> pd.DataFrame:
        levels = zip(self.factors.items(), self.rows.T, strict=True)
        columns = [
            pd.Series(range(1, len(self.rows) + 1), name="Setting"),
            *(pd.Series([shown(v[k]) for k in column], name=name) for (name, v), column in levels),
            pd.Series(self.mean, name="Mean"),
            pd.Series(self.signal, name="S/N (dB)"),
            pd.Series(self.deviation, name="Mean RPD (%)"),
        ]
        return pd.concat(columns, axis=1)

    def replicate_anova(self) -> pd.DataFrame:
        """ANOVA of single runs, with instances as blocks. Replicates give it a residual."""
        rows, sources = self.rows[self.runs["setting"] - 1], list(self.factors)
        if len(self.scales) > 1:
            rows = np.c_[rows, self.runs["instance"].factorize()[0]]
            sources.append("Instance")
        return taguchi.anova(rows, self.runs["response"].to_numpy(), sources)

    def confirm(self, records: Sequence[RunRecord], alpha: float) -> Confirmation:
        """Compare the runs "tuned" and "default", paired by instance and seed."""
        runs = self._responses(records)
        pairs = runs.pivot(index=["instance", "seed"], columns="setting", values="response")
        gains = (pairs["tuned"] - pairs["default"]).to_numpy()
        gains = gains if self.larger_is_better else -gains
        better, worse = taguchi.paired_p(gains), taguchi.paired_p(-gains)
        verdict = "better" if better <= alpha else "worse" if worse <= alpha else "no better"
        ahead = (gains > taguchi.LEAST_GAIN).sum()
        sentence = (
            f"On fresh seeds, the chosen levels are {verdict} than the defaults: mean response "
            f"{pairs['tuned'].mean():.5g} against {pairs['default'].mean():.5g}, ahead in "
            f"{ahead} of {len(gains)} pairs (one-sided signed-rank test, "
            f"p = {worse if verdict == 'worse' else better:.2g})."
        )
        if 0.5 ** len(gains) > alpha:
            sentence += " So few pairs cannot show any difference: raise confirmation_runs."
        elif verdict != "better":
            sentence += " Keep the defaults."
        table = runs.groupby(["instance", "setting"], sort=False)["response"]
        summary = table.agg(["mean", "median", "min", "max"]).reset_index()
        return Confirmation(verdict, sentence, runs, summary)

    def _responses(self, records: Sequence[RunRecord]) -> pd.DataFrame:
        rows = [
            (r.algorithm, r.instance, r.seed, len(r.points) > 0, self.scales[r.instance](r.points))
            for r in records
        ]
        return pd.DataFrame(rows, columns=["setting", "instance", "seed", "feasible", "response"])


def shown(level: Any) -> str:
    """A level as YAML spells it."""
    if level is None:
        return "null"
    return str(level).lower() if isinstance(level, bool) else str(level)
