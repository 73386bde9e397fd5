import io
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from alpmo.analysis.findings import analyse
from alpmo.analysis.settings import ReportSettings
from alpmo.files.replacement import replace_files
from alpmo.reporting.tables import formats as tables
from alpmo.reporting.tables.comparison import report_tables
from tests.made_up import HOSTILE, bare, run_set_with


def tables_of(runs):
    return {t.name: t for t in report_tables(analyse(run_set_with(runs), ReportSettings()))}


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
    markdown = tables.to_markdown(tables_of(runs)["best_cost"].shown)
    assert "| x | 22 (2) | **12 (2)** + | 32 (2) − | 22 (2) ≈ |" in markdown
    assert "| y | ∞ | ∞ | ∞ | ∞ |" in markdown


def test_every_figure_stays_in_its_row_whatever_the_order_of_runs():
    costs = {(i, a): 100 * k + m for k, i in enumerate("xyz") for m, a in enumerate("abc", 1)}
    del costs["y", "b"]
    order = np.random.default_rng(0).permutation(list(costs)).tolist()
    made = tables_of([bare([[costs[i, a]]], a, 0, i) for i, a in order])
    summary, wide = made["summary"].shown, made["best_cost"].shown.set_index("Instance")
    rows = summary[["Instance", "Algorithm", "Best cost"]].itertuples(index=False)
    assert {(i, a): int(cell.text) for i, a, cell in rows} == costs
    assert {key: int(wide.loc[key].text) for key in costs} == costs


def test_a_grid_of_algorithms_runs_down_the_page():
    shown = tables_of([bare([[k, -k]], f"a{k}") for k in range(8)])["hypervolume"].shown
    assert (list(shown.columns), len(shown)) == (["Algorithm", "x"], 8)


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")),
    reason="needs pdflatex and pdftotext",
)
def test_every_table_compiles_with_booktabs_alone(tmp_path):
    names = [*HOSTILE, "[a]", "*b", 'Vié ~ ^ -- "q" `x` ą €']
    runs = [
        bare([[k + s, -k], [k - 9, 9 + s]], name, s, instance, single_objective=k == 1)
        for instance in HOSTILE[:2]
        for k, name in enumerate(names)
        for s in range(6)
    ]
    made = tables_of(runs)
    for table in made.values():
        replace_files(
            tmp_path, tables.table_files(table.data, table.name, table.caption, table.shown)
        )
    body = "".join(rf"\input{{{name}}}\clearpage" for name in made)
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    latex = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "paper"]
    compiled = subprocess.run(latex, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert compiled.returncode == 0, compiled.stdout[-1500:]
    text = subprocess.check_output(["pdftotext", tmp_path / "paper.pdf", "-"], text=True)
    for shown in ("=1+1", "$1$", "[a]", "*b", "U+4E2D"):
        assert shown in text
