"""Users' own algorithms and objectives: found, hashed, and carried to where they run."""

import pickle
import shutil
import sys

import numpy as np
import pytest

import alpmo
from alpmo import plugins
from alpmo.execution.user_code import importable, reference
from alpmo.studies.campaign.manifest import load_study
from alpmo.studies.campaign.plan import plan_campaign
from tests.studies.support import CONFIGS, run_here

LAYOUTS = {
    "code/main.py:value": {
        "code/main.py": "from factors import FACTOR\ndef value(): return FACTOR",
        "code/factors.py": "FACTOR = {}",
    },
    "own_module:value": {
        "own_module.py": "def value():\n    import own_factors\n    return own_factors.FACTOR",
        "own_factors.py": "FACTOR = {}",
    },
    "own_package.inner.main:value": {
        "own_package/__init__.py": "",
        "own_package/inner/main.py": "from .. import factors\ndef value(): return factors.FACTOR",
        "own_package/factors.py": "FACTOR = {}",
    },
}


def written(path, home, factor):
    for name, source in LAYOUTS[path].items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(source.format(factor))
    return reference(path, home)


def value(code):
    with importable([code]) as (path,):
        return plugins.load(path)()


@pytest.mark.parametrize("path", LAYOUTS)
def test_source_is_followed_through_imports_and_needs_no_disk(tmp_path, path):
    search_path = list(sys.path)
    first = written(path, tmp_path / "a", 1)
    assert value(first) == 1
    (tmp_path / "a" / "unrelated.py").write_text("raise SystemExit")
    assert reference(path, tmp_path / "a").identity == first.identity
    assert written(path, tmp_path / "b", 1).identity == first.identity

    second = written(path, tmp_path / "a", 2)
    assert second.identity != first.identity
    assert value(second) == 2
    assert value(first) == 1  # an edit during a campaign does not reach its runs

    third = pickle.dumps(written(path, tmp_path / "a", 3))
    shutil.rmtree(tmp_path / "a")
    assert value(pickle.loads(third)) == 3
    assert sys.path == search_path


def test_two_modules_of_one_package_travel_together(tmp_path):
    package = tmp_path / "own_pair"
    package.mkdir()
    for name, source in {"__init__": "", "one": "number = 1", "two": "number = 2"}.items():
        (package / f"{name}.py").write_text(source)
    both = [reference(f"own_pair.{name}:number", tmp_path) for name in ("one", "two")]
    shutil.rmtree(package)
    with importable(both) as paths:
        assert list(map(plugins.load, paths)) == [1, 2]


def test_an_installed_module_is_hashed_but_not_carried(tmp_path):
    code = reference("numpy.linalg:norm", tmp_path)
    assert code.root is None and list(code.sources) == ["numpy/linalg/__init__.py"]


def test_the_example_runs_and_an_edit_to_it_outdates_the_runs(tmp_path):
    source = tmp_path / "own_method.py"
    shutil.copy(CONFIGS / source.name, source)
    config = tmp_path / "own_method.yaml"
    text = (CONFIGS / config.name).read_text()
    config.write_text(text.replace("seeds: 5", "seeds: 1").replace("2000", "200"))
    study = load_study(run_here(config, tmp_path / "out"))
    assert study.objectives == ("delay", "fuel", "unfairness")
    assert study.algorithms == ("nsga2", "Shaken (shake=0.2)", "Shaken (shake=0.5)")
    for run in study.runs:
        result = run.load()
        assert result.feasible and result.evaluations == 200
        assert "unsafe_dropped" not in result.details
        delays = (result.schedules.times - result.instance.target).clip(0)
        np.testing.assert_allclose(run.points[:, 2], np.sqrt(delays.var(axis=1)))
    assert next((tmp_path / "out").glob("code/*/*.py")).read_bytes() == source.read_bytes()

    before = {run.key for run in plan_campaign(config).runs}
    source.write_text(source.read_text().replace(".std(", ".var("))
    assert before.isdisjoint(run.key for run in plan_campaign(config).runs)


@pytest.mark.parametrize(
    ("source", "words"),
    [("def (", "SyntaxError"), ("Mine = 3", "not a subclass"), ("Mina = 3", "did you mean 'Mina'")],
)
def test_broken_code_is_bad_input(tmp_path, source, words):
    (tmp_path / "mine.py").write_text(source)
    (tmp_path / "study.yaml").write_text("instances: [arrivals20]\nalgorithms: ['mine.py:Mine']")
    with pytest.raises(alpmo.InputError, match=f"line 2: .*{words}"):
        plan_campaign(tmp_path / "study.yaml")
