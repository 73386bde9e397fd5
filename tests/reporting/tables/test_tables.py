import io
import re

import numpy as np
import pandas as pd
import pytest

from alpmo.analysis.findings import analyse
from alpmo.analysis.settings import ReportSettings
from alpmo.reporting.tables import formats as tables
from alpmo.reporting.tables.cells import cell_rows
from alpmo.reporting.tables.comparison import report_tables
from tests.made_up import HOSTILE, bare, run_set_with, traffic


def tables_of(runs, **fields):
    findings = analyse(run_set_with(runs, **fields), ReportSettings())
    return {table.name: table for table in report_tables(findings)}


def costs_of(runs):
    return tables_of(runs, objectives=("apron",))


def test_csv_keeps_every_digit_and_holds_no_formula():
    table = pd.DataFrame({"=name": ["=1+1", "@x", "-y", "ok"], "value": [0.1 + 0.2, -1, 1e-20, 3]})
    read = pd.read_csv(io.StringIO(tables.to_csv(table)), dtype=str)
    assert read["'=name"].tolist() == ["'=1+1", "'@x", "'-y", "ok"]
    assert list(map(float, read["value"])) == table["value"].tolist()


@pytest.mark.parametrize("name", [*HOSTILE, "max_delay", "_a_ __b__ `c` [d](e) ~~f~~ &amp;"])
def test_markdown_shows_names_as_they_are(name):
    markdown_it = pytest.importorskip("markdown_it")
    reader = markdown_it.MarkdownIt("commonmark").enable(["table", "strikethrough"])
    text = tables.to_markdown(pd.DataFrame({name: [name]}), name)
    inlines = [token.children for token in reader.parse(text) if token.type == "inline"]
    assert [[(c.type, c.content) for c in children] for children in inlines] == [
        [("text", name)]
    ] * 3


def test_the_best_is_bold_and_differences_are_marked():
    levels = {"a": 20, "b": 10, "c": 30, "d": 20}
    runs = [bare([[cost + s]], name, s) for name, cost in levels.items() for s in range(5)]
    runs += [bare(np.empty((0, 1)), name, 0, "y") for name in levels]
    markdown = tables.to_markdown(costs_of(runs)["best_cost"].shown)
    assert "| x | 22 (2) | **12 (2)** + | 32 (2) − | 22 (2) ≈ |" in markdown
    assert "| y | ∞ | ∞ | ∞ | ∞ |" in markdown


def test_every_figure_stays_in_its_row_whatever_the_order_of_runs():
    costs = {(i, a): 100 * k + m for k, i in enumerate("xyz") for m, a in enumerate("abc", 1)}
    del costs["y", "b"]
    order = np.random.default_rng(0).permutation(list(costs)).tolist()
    made = costs_of([bare([[costs[i, a]]], a, 0, i) for i, a in order])
    summary, wide = made["summary"].shown, made["best_cost"].shown.set_index("Instance")
    rows = summary[["Instance", "Algorithm", "Best cost"]].itertuples(index=False)
    assert {(i, a): int(cell.text) for i, a, cell in rows} == costs
    assert {key: int(wide.loc[key].text) for key in costs} == costs


def test_a_grid_of_algorithms_runs_down_the_page():
    shown = tables_of([bare([[k, -k]], f"a{k}") for k in range(8)])["hypervolume"].shown
    assert (list(shown.columns), len(shown)) == (["Algorithm", "x"], 8)


def test_wins_ties_and_losses_count_instances_and_leave_out_hopeless_tests():
    rival = {"u": (10, 5), "v": (10, 5), "w": (50, 5), "x": (90, 5), "y": (10, 5), "z": (10, 2)}
    runs = [
        bare([[cost + seed]], name, seed, instance)
        for instance, (own, seeds) in rival.items()
        for name, cost in (("a", 50), ("b", own))
        for seed in range(seeds)
    ]
    made = costs_of(runs)
    assert tables.to_markdown(made["best_cost"].shown).endswith("| Win/tie/loss | – | 3/1/1 |\n")
    assert tables.to_markdown(made["tests"].shown).endswith("| b | a |  |  |  | 3/1/1 |\n")
    assert (len(made["best_cost"].data), len(made["tests"].data)) == (6, 6)


def test_the_numbers_of_a_column_share_their_decimals_in_every_table():
    runs = [
        bare([[size * (k + s / 7)]], f"a{k}", s, f"i{size}", seconds=size / 3)
        for size in (1, 7, 7000)
        for k in (1, 2)
        for s in range(3)
    ]
    plain = pd.DataFrame({"a": [1.0, 0.25, 1234.56789], "b": [2.0, np.nan, 30.0]})
    assert [row[0].text for row in cell_rows(plain)] == ["1.000", "0.250", "1234.568"]
    for shown in (plain, *(table.shown for table in costs_of(runs).values())):
        for column in zip(*cell_rows(shown), strict=True):
            found = [re.match(r"-?\d+\.?(\d*)( |$)", cell.text) for cell in column]
            assert len({len(match[1]) for match in found if match}) <= 1


def test_objectives_are_shown_with_units_and_clock_times_while_the_data_stay_exact():
    hours = traffic(2, earliest=7, target=[7.5, 7.75], latest=9, separation=0.1, time_unit="h")
    point = [15.25 + 2 / 60, 12.5, 7 + 5 / 6]
    made = tables_of(
        [bare([point], load=lambda: None)],
        objectives=("throughput", "fuel", "makespan"),
        instances={"x": hours},
    )
    assert made["chosen"].data.iloc[0, 4:].tolist() == point
    assert made["chosen"].shown.iloc[0, 4:].map(str).to_dict() == {
        "Mean landing time − target (min)": "1",
        "Fuel cost (kg)": "12.5",
        "Last landing": "07:50:00",
    }
    assert "| x | Fuel cost (kg) | 12.5 |" in tables.to_markdown(made["normalisation"].shown)
    assert "Cost: Apron cost (EUR)." in costs_of([bare([[1]])])["best_cost"].caption


def test_units_that_differ_between_instances_are_given_for_each():
    instances = {"x": traffic(), "y": traffic(apron_unit="", fuel_unit="t")}
    runs = [bare([[1, 2]], instance=label, load=lambda: None) for label in instances]
    made = tables_of(runs, objectives=("apron", "fuel"), instances=instances)
    assert made["chosen"].shown["Units"].tolist() == ["EUR, kg", "–, t"]
    runs = [bare([[1]], instance=label) for label in instances]
    made = tables_of(runs, objectives=("fuel",), instances=instances)
    assert "Fuel cost (kg) on x; Fuel cost (t) on y" in made["best_cost"].caption
