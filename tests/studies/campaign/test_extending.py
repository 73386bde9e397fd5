"""The examples of the manual's pages on extending alpmo and on pymoo, run as they stand."""

import re
from pathlib import Path

import alpmo
from alpmo.model.safety import are_safe
from alpmo.studies.campaign.plan import plan_campaign

ROOT = Path(__file__).parents[3]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_an_own_pymoo_algorithm_and_objective_run_in_a_campaign(tmp_path):
    (tmp_path / "mine.py").write_text(blocks("extending.md", "python")[0], encoding="utf-8")
    config = blocks("extending.md", "yaml")[0] + "report: {formats: []}\n"
    (tmp_path / "mine.yaml").write_text(config, encoding="utf-8")
    runs = alpmo.run(tmp_path / "mine.yaml", out=tmp_path / "out", workers=1).runs
    assert runs["status"].tolist() == ["feasible"] * 4
    assert runs["evaluations"].tolist() == [500] * 4


def test_objectives_that_see_runways_and_labels_and_a_convex_cost_solve():
    for block in blocks("extending.md", "python")[1:3]:
        names = {}
        exec(block, names)
        assert names["result"].feasible


def test_an_own_reader_writes_a_file_that_solves(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(blocks("extending.md", "python")[-1], {})
    assert alpmo.solve(alpmo.read("morning.yaml"), "mopso", evaluations=100).feasible


def test_plain_pymoo_gives_safe_schedules_and_true_objectives():
    names = {}
    exec(blocks("evolutionary.md", "python")[0], names)
    assert len(names["schedules"]) and are_safe(names["instance"], names["schedules"]).all()
    assert names["points"][:, 0].min() >= 177.675


def test_the_papers_config_runs_both_algorithms_on_five_seeds():
    assert len(plan_campaign(ROOT / "configs" / "mokhtarimousavi2014.yaml").runs) == 10
