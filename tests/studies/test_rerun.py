"""Code that reads an environment variable, which no key covers."""

import os
from pathlib import Path

import pytest

import alpmo
from alpmo.execution import executor
from alpmo.execution.jobs import Output, encode
from alpmo.studies.campaign.manifest import load_study

SOURCE = """
import os, alpmo

class Late(alpmo.Algorithm):
    a: int = 0
    def search(self, run):
        wait = float(os.environ["WAIT"]) * (1 + self.a) + 1
        return alpmo.Schedules(run.instance.target[None] + abs(wait))

def waiting(instance, times):
    return times.sum(axis=1) * 0 + float(os.environ["WAIT"])
"""


@pytest.fixture(autouse=True)
def without_workers(monkeypatch, tmp_path):
    def outcomes(pool, jobs, *_):
        for job in jobs:
            if len(made) == int(os.environ.get("STOP_AFTER", -1)):
                raise KeyboardInterrupt
            made.append(job.label)
            yield job, encode(job.key, job.work())

    made = []
    monkeypatch.setattr(executor, "_outcomes", outcomes)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WAIT", "1")
    Path("late.py").write_text(SOURCE)
    return made


def config(**changes):
    instance = alpmo.Instance(earliest=0, target=[10, 50], latest=99, separation=5)
    keys = {"instances": [instance], "objectives": ["delay"], "seeds": 3}
    return keys | changes


def campaign(rerun=None, **changes):
    keys = {"algorithms": ["late.py:Late", "fcfs"], "report": {"formats": []}} | changes
    return alpmo.run(config(**keys), out="out", rerun=rerun)


def delays(report):
    return report.fronts.query("algorithm == 'Late'")["delay"].tolist()


def test_a_rerun_that_is_cut_short_loses_nothing_and_mixes_nothing(
    monkeypatch, caplog, without_workers
):
    assert delays(campaign(seeds=4)) == [4] * 4 and "Reused" not in caplog.text
    monkeypatch.setenv("WAIT", "2")
    assert delays(campaign()) == [4] * 3
    assert "Reused 3 stored runs of your own code (Late)" in caplog.text
    assert "--rerun Late, or rerun='Late'" in caplog.text

    Path("out/tables/mine.txt").touch()
    without_workers.clear()
    monkeypatch.setenv("STOP_AFTER", "1")
    with pytest.raises(KeyboardInterrupt):
        campaign("Late")
    assert [run.status for run in load_study("out").runs].count("missing") == 2
    assert len(list(Path("out/replaced/1/runs").iterdir())) == 4
    assert Path("out/replaced/1/report.html").exists() and not Path("out/report.html").exists()
    assert [path.name for path in Path("out/tables").iterdir()] == ["mine.txt"]

    monkeypatch.delenv("STOP_AFTER")
    assert delays(campaign(seeds=4)) == [6] * 4
    assert len(without_workers) == 4 and all("Late" in label for label in without_workers)


def test_moving_the_old_runs_is_finished_by_the_next_start(monkeypatch):
    campaign()
    monkeypatch.setenv("WAIT", "2")
    move = Path.replace

    def interrupted(path, target):
        if list(Path("out").glob("replaced/1/runs/*")):
            raise KeyboardInterrupt
        return move(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", interrupted)
        campaign("Late")
    assert delays(campaign()) == [6] * 3


def test_an_objective_names_the_runs_of_every_algorithm(monkeypatch, caplog):
    keys = {"objectives": ["delay", "late.py:waiting"]}
    campaign(**keys)
    monkeypatch.setenv("WAIT", "2")
    assert set(campaign(**keys).fronts["waiting"]) == {1}
    assert "Reused 6 stored runs of your own code (Late, waiting)" in caplog.text
    assert set(campaign(["waiting"], **keys).fronts["waiting"]) == {2}
    with pytest.raises(alpmo.InputError, match="did you mean 'waiting'"):
        campaign("wating", **keys)


def test_a_proof_is_made_again(monkeypatch, without_workers):
    monkeypatch.setattr("alpmo.studies.campaign.certify._prove", lambda *_: Output({"proof": {}}))
    monkeypatch.setattr("alpmo.studies.campaign.report.report", lambda *_, **__: None)
    for rerun in (None, None, "Late"):
        campaign(rerun, certify=True)
    assert sum("proof" in label for label in without_workers) == 2


def test_a_tuning_chooses_again(monkeypatch, caplog):
    def report_files(*_):
        return {}, {"report.html": ""}

    monkeypatch.setattr("alpmo.studies.tuning.workflow.report_files", report_files)
    keys = config(algorithm="late.py:Late", factors={"a": [0, 1]}, design="grid")
    keys["confirmation_runs"] = 1
    assert alpmo.tune(keys, out="out").chosen == {"a": 0} and "Reused" not in caplog.text
    monkeypatch.setenv("WAIT", "-0.5")
    assert alpmo.tune(keys, out="out").chosen == {"a": 0}
    assert "Reused 7 stored runs" in caplog.text
    assert alpmo.tune(keys, out="out", rerun="Late").chosen == {"a": 1}
    assert Path("out/replaced/1/tuned.yaml").read_text() != Path("out/tuned.yaml").read_text()


def test_a_simulation_runs_one_policy_again(without_workers):
    policies = [{"name": "fcfs", "label": "one"}]
    keys = {"traffic": [{"flights": 5}], "policies": policies, "report": {"formats": []}}
    for rerun in (None, None, "one"):
        alpmo.simulate(keys, out="out", rerun=rerun)
    assert len(without_workers) == 2
