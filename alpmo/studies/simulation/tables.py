"""The tables of a simulation, from one row per run."""

from collections.abc import Sequence

import pandas as pd

from alpmo.reporting.tables.cells import Cell, fixed
from alpmo.reporting.tables.latex import Groups

SUMMARY_DECIMALS = (1,) * 7
COMPARISON_DECIMALS = (0, 0, 1, 1, 1, 1, 0, 0)
_PAIR = ("mean", "max")
_NOT_MEASURES = ["scenario", "policy", "seed", "status", "message"]


def scenario_means(runs: pd.DataFrame, baseline: str) -> pd.DataFrame:
    """Means over seeds by scenario and policy, with each delay's gain on the baseline in percent.

    A seed counts only if every policy finished it, so that all are judged under the same winds.
    """
    finished = runs["status"].eq("finished")
    paired = runs[finished.groupby([runs["scenario"], runs["seed"]]).transform("all")]
    measures = paired.drop(columns=_NOT_MEASURES)
    groups = measures.groupby([paired["scenario"], paired["policy"]], sort=False)
    means = groups.mean().assign(seeds=groups.size()).reset_index()
    if means.empty:
        return means
    base = means[means["policy"] == baseline].set_index("scenario")
    for name in ("mean_delay", "max_delay"):
        reference = means["scenario"].map(base[name])
        means[f"{name}_gain"] = 100 * (1 - means[name] / reference.where(reference > 0))
    return means


def summary(means: pd.DataFrame) -> pd.DataFrame:
    """A row per policy: every measure averaged over the scenarios, gains too, as in the paper."""
    groups = means.drop(columns=["scenario", "seeds"]).groupby("policy", sort=False)
    table = groups.mean().reset_index()
    table.insert(1, "runs", means.groupby("policy", sort=False)["seeds"].sum().to_numpy())
    return table


def rounded_summary(table: pd.DataFrame, fuel_unit: str) -> pd.DataFrame:
    """The main columns of `summary`, rounded and with readable headings."""
    heads = {
        "policy": "Policy",
        "mean_delay": "Mean delay (s)",
        "max_delay": "Max delay (s)",
        "mean_delay_gain": "Gain in mean (%)",
        "max_delay_gain": "Gain in max (%)",
        "mean_holding": "Holding (s)",
        "mean_holding_fuel": f"Fuel ({fuel_unit})" if fuel_unit else "Fuel",
        "mean_resequenced": "Changes",
    }
    return table[list(heads)].round(1).rename(columns=heads)


def summary_groups(fuel_unit: str) -> Groups:
    holding = ("Holding", ("s", fuel_unit or "fuel"))
    delays = [("Delay (s)", _PAIR), ("Gain (%)", _PAIR)]
    return [("", ("Policy",)), *delays, holding, ("", ("Changes",))]


def comparison_groups(baseline: str, policy: str) -> Groups:
    return [("", ("Scenario", "N", "n max")), *((t, _PAIR) for t in (baseline, policy, "Gain (%)"))]


def comparison(means: pd.DataFrame, baseline: str, policy: str) -> pd.DataFrame:
    """One policy beside the baseline, laid out as Table 1 of Vié, Zufferey and Leus."""
    base, own = (means[means["policy"] == name].reset_index() for name in (baseline, policy))
    columns = [
        ("Scenario", base["scenario"]),
        ("N", base["flights"]),
        ("n max", base["largest_queue"]),
        (f"{baseline} mean", base["mean_delay"]),
        (f"{baseline} max", base["max_delay"]),
        (f"{policy} mean", own["mean_delay"]),
        (f"{policy} max", own["max_delay"]),
        ("Gain in mean (%)", own["mean_delay_gain"]),
        ("Gain in max (%)", own["max_delay_gain"]),
    ]
    table = pd.concat([column.rename(head) for head, column in columns], axis=1)
    table.loc[len(table)] = ["Average", *table.iloc[:, 1:].mean()]
    return table


def with_decimals(table: pd.DataFrame, decimals: Sequence[int]) -> pd.DataFrame:
    """Cells with so many decimals, for each column after the first."""
    rows = table.itertuples(index=False)
    cells = [[name, *map(Cell, map(fixed, values, decimals))] for name, *values in rows]
    return pd.DataFrame(cells, columns=table.columns)
