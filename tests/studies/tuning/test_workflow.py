import shutil

import pytest
from typer.testing import CliRunner

import alpmo
from alpmo.cli.main import app
from alpmo.studies.tuning.plan import plan_tuning

# Lands late by an amount that is least at a=2, b="$y_&", c=0.5. The factor d has no effect.
PLANTED = """
import alpmo

class Planted(alpmo.Algorithm):
    a: int = 3
    b: str = "=1+1"
    c: float = 0.1
    d: bool = False

    def search(self, run):
        if self.a == 99:
            raise RuntimeError("planted fault")
        if self.a == 0:
            return alpmo.Schedules.none(len(run.instance))
        late = 1 + 8 * abs(self.a - 2) + 3 * (self.b != "$y_&") + 4 * abs(self.c - 0.5)
        return alpmo.Schedules(run.instance.target + late + 0.2 * run.rng.random())
"""
FACTORS = """
  a: [1, 2, 3]
  b: ["=1+1", "$y_&", z]
  c: [0.1, 0.5, 0.9]
  d: [no, yes]
"""


def config(folder, factors=FACTORS, more="", algorithm="planted.py:Planted"):
    (folder / "planted.py").write_text(PLANTED)
    apart = alpmo.Instance(earliest=0, target=[10, 90], latest=500, separation=5, name="apart")
    alpmo.write(apart, folder / "apart.json")
    path = folder / "tune.yaml"
    path.write_text(
        f"instances: [apart.json]\nalgorithm: {algorithm}\nseeds: 2\n{more}\nfactors:{factors}"
    )
    return path


def tune(folder, *arguments):
    return alpmo.tune(config(folder, *arguments), out=folder / "out", workers=1, progress=False)


def test_a_planted_optimum_is_found_by_every_response(tmp_path):
    for more in ("", "response: igd_plus", "objectives: apron"):
        report = tune(tmp_path, FACTORS, more)
        assert (report.design, report.verdict) == ("L18", "better")
        assert [report.chosen[key] for key in "abc"] == [2, "$y_&", 0.5]
        shares = report.tables["anova_runs"].set_index("Source")["Share (%)"]
        assert shares["a"] > shares["b"] > shares["c"] > shares["d"]
    seeds = (set(report.tables[name]["seed"]) for name in ("runs", "confirmation_runs"))
    assert set.isdisjoint(*seeds)
    assert "'=1+1" in (report.folder / "tables" / "design.csv").read_text()
    assert (report.folder / "figures" / "main_effects_sn.pdf").stat().st_size


def test_tuned_yaml_runs_wherever_its_folder_goes(tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    report = tune(home, " {a: [0, 2, 3]}", "design: grid")
    assert "2 of 6 runs found nothing feasible" in report.notes[0]
    assert report.tables["design"].notna().all(axis=None)
    shutil.move(report.folder, tmp_path / "moved")
    shutil.rmtree(home)
    arguments = ["run", tmp_path / "moved" / "tuned.yaml", "--no-report", "--out", tmp_path / "run"]
    assert CliRunner().invoke(app, list(map(str, arguments))).exit_code == 0
    assert len(list((tmp_path / "run" / "runs").glob("*.npz"))) == 20


@pytest.mark.parametrize(
    ("factors", "verdict"), [("d: [no, yes]", "no better"), ("a: [4, 5]", "worse")]
)
def test_it_says_when_the_defaults_are_as_good(tmp_path, factors, verdict):
    arguments = ["tune", config(tmp_path, f"\n  {factors}"), "--out", tmp_path / "out"]
    outcome = CliRunner().invoke(app, list(map(str, arguments)))
    assert outcome.exit_code == 0
    assert f"are {verdict} than the defaults" in outcome.stdout
    assert "Keep the defaults." in " ".join(outcome.stdout.split())


def test_a_failed_run_stops_the_analysis(tmp_path):
    arguments = ["tune", config(tmp_path, " {a: [2, 99]}"), "--out", tmp_path / "out"]
    assert CliRunner().invoke(app, list(map(str, arguments))).exit_code == 1
    assert not (tmp_path / "out" / "tuned.yaml").exists()


@pytest.mark.parametrize(
    ("factors", "more", "message"),
    [
        ("\n  populaton: [10, 20]", "", "line 6.*did you mean 'population'"),
        ("\n  population: [10, -2]", "", "line 6.*population is -2"),
        ("\n  population: [10]", "", "line 6.*needs two levels"),
        ("\n  population: [10, 10]", "", "line 6.*different levels"),
        ("\n  population: [10, 20]", "response: cost", "line 4.*exactly one objective"),
    ],
)
def test_bad_configs_are_refused_by_line(tmp_path, factors, more, message):
    with pytest.raises(alpmo.InputError, match=message):
        alpmo.tune(config(tmp_path, factors, more, "nsga2"), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["nsga2", "mopso"])
def test_the_shipped_configs_are_valid(name, request):
    plan = plan_tuning(request.config.rootpath / "configs" / f"tune_{name}.yaml")
    assert len(plan.runs) == len(plan.design.rows) * 3 * len(plan.instances)
