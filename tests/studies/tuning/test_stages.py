"""Choosing and confirming, with an algorithm whose best parameters are known."""

import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest
import yaml
from typer.testing import CliRunner

import alpmo
from alpmo.algorithms.registry import algorithm_class
from alpmo.cli.main import app
from alpmo.execution import executor
from alpmo.execution.worker import _run_job
from alpmo.execution.worker_process import Failure
from alpmo.files.yaml_file import load_yaml
from alpmo.studies.tuning import adaptive
from alpmo.studies.tuning.config import Range
from alpmo.studies.tuning.plan import plan_tuning
from alpmo.studies.tuning.sampler import proposals

# Each lands late by a known amount, which is its cost. In Crossed, L4 predicts that (1, 1, 1) is
# best, which is no row of it and so costs `rest`.
ALGORITHMS = """
import math
import alpmo
from pydantic import Field

def late_by(run, late):
    return alpmo.Schedules(run.instance.target + late + 0.01 * run.rng.random())

class Bowl(alpmo.Algorithm):
    count: int = Field(1, le=40)
    share: float = 0.0
    rate: float = 1.0
    kind: str = "<b>"
    offset: float = 0.0
    fault: str = ""

    def search(self, run):
        if self.fault and self.share > 0.6:
            raise (alpmo.InputError if self.fault == "refuse" else RuntimeError)("too large")
        wrong = abs(self.count - 20) / 10 + 4 * abs(self.share - 0.3) + (self.kind != "$y")
        return late_by(run, 1 + self.offset + wrong + abs(math.log10(self.rate) + 3))

class Crossed(alpmo.Algorithm):
    a: int = 0
    b: int = 0
    c: int = 0
    rest: float = 9.0

    def search(self, run):
        rows = {(0, 0, 0): 8, (0, 1, 1): 3, (1, 0, 1): 3.5, (1, 1, 0): 4}
        late = rows.get((self.a, self.b, self.c), self.rest)
        if late < 0:
            raise alpmo.InputError("no such mixture")
        return late_by(run, late)
"""
BOWL = {
    "algorithm": "planted.py:Bowl",
    "design": "adaptive",
    "factors": {
        "count": {"low": 1, "high": 50},
        "share": {"low": 0, "high": 1},
        "rate": {"low": 1e-5, "high": 1, "log": True},
        "kind": ["<b>", "$y"],
    },
    "trials": 14,
}
CROSSED = {"algorithm": "planted.py:Crossed", "factors": {name: [0, 1] for name in "abc"}}


class Study:
    """Tunes in this process, and lists the runs that were made. It stops after ``limit`` runs."""

    def __init__(self, folder):
        self.folder, self.made, self.limit, self.order = folder, [], math.inf, list
        (folder / "planted.py").write_text(ALGORITHMS)
        for name, target in (("seen", [10, 90]), ("unseen", [20, 70, 150])):
            instance = alpmo.Instance(earliest=0, target=target, latest=500, separation=5)
            alpmo.write(instance.replace(name=name), folder / f"{name}.json")

    def outcomes(self, pool, jobs, *_):

        for job in self.order(jobs):
            if len(self.made) >= self.limit:
                raise KeyboardInterrupt
            self.made.append(job.key)
            _, *content = _run_job(job.key, pickle.dumps(job.work))
            yield job, content[0] if len(content) == 1 else Failure(*content)

    def config(self, keys):
        usual = {"instances": ["seen.json"], "objectives": "delay", "seeds": 1}
        usual |= {"selection_runs": 2, "confirmation_runs": 5}
        (self.folder / "tune.yaml").write_text(yaml.safe_dump(usual | keys, sort_keys=False))
        return self.folder / "tune.yaml"

    def tune(self, keys, out="out"):
        self.made.clear()
        return alpmo.tune(self.config(keys), out=self.folder / out, progress=False)

    def command(self, keys, *flags):
        arguments = ["tune", self.config(keys), "--out", self.folder / "out", *flags]
        return CliRunner().invoke(app, list(map(str, arguments)))


@pytest.fixture
def drawing_study(tmp_path, monkeypatch):
    study = Study(tmp_path)
    monkeypatch.setattr(executor, "_outcomes", study.outcomes)
    return study


@pytest.fixture
def study(drawing_study, no_figures):
    return drawing_study


def crossed(rest):
    return CROSSED | {"algorithm": {"name": "planted.py:Crossed", "parameters": {"rest": rest}}}


@pytest.mark.parametrize(("rest", "chosen"), [(1, [1, 1, 1]), (9, [0, 1, 1]), (-1, [0, 1, 1])])
def test_the_predicted_best_is_chosen_only_if_it_wins(study, rest, chosen):
    report = study.tune(crossed(rest))
    assert (report.design, report.verdict) == ("L4", "better")
    assert list(report.chosen.values()) == chosen
    assert report.recommended == {"rest": rest, **report.chosen}


def test_the_prediction_stands_beside_what_was_observed(study):
    table = study.tune(crossed(9)).tables["prediction"].set_index(["Runs", "Setting"])
    # The grand mean is 4.625, the three effects are -0.875, -1.125 and -1.375, and 3 is the best.
    row = table.loc["selection", "predicted best"]
    assert [row["Predicted mean"], row["Observed mean"]] == pytest.approx([1.25 / 3, 3], rel=0.02)
    assert row["Observed S/N (dB)"] == pytest.approx(-20 * math.log10(3), rel=0.01)
    assert table.loc["confirmation", "best run"]["Observed mean"] == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("keys", [CROSSED, BOWL], ids=["taguchi", "adaptive"])
def test_the_runs_that_choose_never_test(study, keys):
    report = study.tune(keys | {"test_instances": ["unseen.json"]})
    design, selection, confirmation = (
        report.tables[name] for name in ("runs", "selection_runs", "confirmation_runs")
    )
    assert {*design["instance"], *selection["instance"]} == {"seen"}
    assert set(confirmation["instance"]) == {"unseen"}
    assert len({*design["seed"], *selection["seed"], *confirmation["seed"]}) == 1 + 2 + 5
    campaign = yaml.safe_load((report.folder / "tuned.yaml").read_text())
    (entry,) = campaign["instances"]
    assert len(alpmo.read(report.folder / entry["source"])) == 3
    assert campaign["algorithms"][0]["parameters"] == report.recommended


def test_a_start_that_is_better_stays_recommended(study):
    start = {"count": 20, "share": 0.3, "rate": 0.001, "kind": "$y", "offset": 2}
    report = study.tune(BOWL | {"start": start, "trials": 3})
    assert (report.verdict, report.recommended) == ("worse", start)
    assert "Keep the starting parameters." in report.notes[-1]
    tuned, _ = yaml.safe_load((report.folder / "tuned.yaml").read_text())["algorithms"]
    assert tuned["parameters"] == {**report.chosen, "offset": 2}


def test_a_choice_of_the_first_release_is_kept_without_new_runs(study):
    folder = study.tune(crossed(1)).folder
    manifest = json.loads((folder / "tuning.json").read_text())
    for run in manifest["runs"]:
        if run["setting"] in ("predicted best", "best run"):
            (folder / "runs" / f"{run['key']}.npz").unlink()
    del manifest["predates_selection"]
    (folder / "tuning.json").write_text(json.dumps(manifest))
    for _ in range(2):
        assert "alpmo 0.1" in study.tune(crossed(1)).notes[0]
        assert not study.made
    assert "selection" in study.tune(crossed(1) | {"seeds": 2}).tables


def test_trials_keep_to_their_ranges_and_learn(study):
    trials = study.tune(BOWL | {"trials": 40}).tables["trials"]
    assert all(type(count) is int and 1 <= count <= 50 for count in trials["count"])
    assert trials["share"].between(0, 1).all() and trials["share"].nunique() > 20
    assert trials["rate"].between(1e-5, 1).all() and (trials["rate"][:8] < 0.01).sum() > 1
    assert ((trials["Status"] == "refused") == (trials["count"] > 40)).all()
    assert 0 < (trials["Status"] == "refused").sum() < 10
    assert trials["Mean"][-10:].median() < 0.7 * trials["Mean"][:8].median()


def test_trials_repeat_wherever_they_were_interrupted(study):
    whole = study.tune(BOWL, "whole")
    every, made = sorted(study.made), []
    study.order, study.limit = reversed, 3  # as workers that finish in another order
    for _ in range(len(every) // 3 + 1):
        try:
            resumed = study.tune(BOWL)
        except KeyboardInterrupt:
            continue
        finally:
            made += study.made
    assert sorted(made) == every
    pd.testing.assert_frame_equal(resumed.tables["trials"], whole.tables["trials"])
    assert resumed.notes == whole.notes

    study.limit = math.inf
    columns = list(BOWL["factors"])
    longer = study.tune(BOWL | {"trials": 15}).tables["trials"]
    assert longer[columns][:14].equals(whole.tables["trials"][columns])
    other = study.tune(BOWL | {"trials": 2, "design_seed": 2}).tables["trials"]
    assert set(other["share"]).isdisjoint(longer["share"])


def test_a_finished_design_outlives_an_optuna_that_proposes_other_settings(study, monkeypatch):
    first = study.tune(BOWL)
    manifest = (first.folder / "tuning.json").read_text()

    def others(factors, history, seed, count):
        return proposals(factors, history, seed + 1, count)

    monkeypatch.setattr(adaptive, "proposals", others)
    monkeypatch.setattr(adaptive.importlib.metadata, "version", lambda _: "99")
    again = study.tune(BOWL)
    assert not study.made
    pd.testing.assert_frame_equal(again.tables["trials"], first.tables["trials"])
    assert (again.folder / "tuning.json").read_text() == manifest
    # Another config is not answered with the stored trials.
    study.tune(BOWL | {"trials": 4})
    assert study.made


@pytest.mark.parametrize(
    ("fault", "status", "code"), [("refuse", "refused", 0), ("x", "failed", 1)]
)
def test_a_setting_that_cannot_run_ends_no_tuning(study, fault, status, code):
    keys = BOWL | {"start": {"fault": fault}}
    assert study.command(keys).exit_code == code
    trials = pd.read_csv(study.folder / "out/tables/trials.csv").query("count <= 40")
    assert len(bad := trials[trials["share"] > 0.6]) and set(bad["Status"]) == {status}
    assert study.tune(keys).verdict == "better"
    assert len(study.made) == code * len(bad)  # only a crash is tried again


def test_no_setting_is_tried_twice(study):
    report = study.tune(CROSSED | {"design": "adaptive"})
    assert len(report.tables["trials"]) == 8 and list(report.chosen.values()) == [0, 1, 1]
    assert "ended after 8 trials" in report.notes[0]


def test_a_dry_run_counts_the_trials_that_are_left(study):
    keys = BOWL | {"factors": {"share": {"low": 0, "high": 1}}, "trials": 6}
    assert "6 of 6 trials to do: up to 6 runs" in study.command(keys, "--dry-run").stdout
    assert not (study.folder / "out").exists()
    study.limit = 3
    with pytest.raises(KeyboardInterrupt):
        study.tune(keys)
    assert "4 of 6 trials to do: up to 3 runs" in study.command(keys, "--dry-run").stdout


def test_trials_never_mix_revisions(study, monkeypatch):
    keys = {"algorithm": "mopso", "design": "adaptive", "budget": {"evaluations": 12}, "trials": 4}
    keys |= {"factors": {"population": {"low": 2, "high": 9}}}
    first = study.tune(keys)
    kind = algorithm_class("mopso")
    monkeypatch.setattr(kind, "revision", kind.revision + 1)
    again = study.tune(keys)
    assert not study.made and again.tables["trials"].equals(first.tables["trials"])
    assert "revision" in again.notes[0]
    study.tune(keys | {"trials": 5})
    listed = json.loads((first.folder / "tuning.json").read_text())["runs"]
    assert {run["key"] for run in listed} == set(study.made)


def test_each_design_leaves_only_its_own_report(drawing_study, capfd):
    folder = drawing_study.tune(CROSSED).folder
    assert (folder / "figures" / "main_effects_sn.pdf").stat().st_size
    page = (folder / "report.html").read_text()
    assert "cannot separate 3 of the 3 interactions" in page and "Taguchi (1986)" in page
    factors = BOWL["factors"] | {"kind": ["<b>", "<b>$_$"]}
    report = drawing_study.tune(BOWL | {"trials": 3, "factors": factors})
    for text in ((folder / "report.html").read_text(), report._repr_html_()):
        assert "=&lt;b&gt;" in text and "=<b>" not in text
    assert {path.stem for path in folder.glob("figures/*")} == {"confirmation", "history", "slices"}
    assert {path.stem for path in folder.glob("tables/*")} == set(report.tables)
    assert "Optuna" in (folder / "references.bib").read_text()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["nsga2", "mopso"])
def test_the_shipped_designs_start_from_the_paper_and_cost_the_same(name, request):
    configs = request.config.rootpath / "configs"
    array, adaptive = (plan_tuning(configs / f"tune_{name}{end}.yaml") for end in ("", "_adaptive"))
    paper = load_yaml(configs / "mokhtarimousavi2014.yaml").data["algorithms"]
    (parameters,) = (entry["parameters"] for entry in paper if entry["name"] == name)
    assert array.start_parameters == parameters
    assert len(array.design.rows) == adaptive.config.trials
    own = {"name", "design", "factors", "trials"}
    assert array.config.model_dump(exclude=own) == adaptive.config.model_dump(exclude=own)
    for factor, levels in array.factors.items():
        assert (adaptive.factors[factor].low, adaptive.factors[factor].high) == tuple(levels[::2])


def test_proposals_avoid_the_region_that_was_refused():
    factors = {"x": Range(low=0, high=1), "y": Range(low=0, high=1)}
    points = np.random.default_rng(1).random((24, 2)).tolist()
    history = [({"x": x, "y": y}, None if x < 0.5 else y) for x, y in points]
    assert sum(setting["x"] < 0.4 for setting in proposals(factors, history, 1, 30)) <= 3
