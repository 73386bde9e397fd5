"""Configs: what they expand to, what makes a run's key, and how faults are named."""

import json
import shutil

import numpy as np
import pytest

import alpmo
from alpmo.studies.campaign.plan import plan_campaign
from alpmo.studies.schema import CONFIGS as KINDS
from alpmo.studies.schema import schema_text
from alpmo.studies.workflow import in_turns
from tests.studies.support import CONFIGS

BASE = {"instances": "[arrivals20]", "algorithms": "[nsga2]"}


@pytest.fixture
def plan(tmp_path):
    def planned(**sections):
        config = tmp_path / "study.yaml"
        config.write_text("".join(f"{k}: {v}\n" for k, v in (BASE | sections).items()))
        return plan_campaign(config)

    return planned


def keys(plan):
    return {run.key for run in plan.runs}


def test_grids_multiply_out(plan):
    found = plan(
        instances="""
  - {source: arrivals20, grid: {runways: [1, 2], max_shift: [none, 0]}}
  - {generate: {size: 9}, late_grace: 2 min, grid: {seed: [4], runways: [1, 3]}}""",
        algorithms="[mopso, {name: nsga2, label: GA, grid: {population: [20, 40]}}]",
        seeds="[7, 3]",
    )
    assert found.algorithms == ["mopso", "GA (population=20)", "GA (population=40)"]
    assert len(found.runs) == len(keys(found)) == 6 * 3 * 2
    variant = found.instances["arrivals20 (runways=2, max_shift=0)"]
    assert variant.fingerprint == alpmo.read("arrivals20", runways=2, max_shift=0).fingerprint
    same_traffic = alpmo.generate(9, seed=4).replace(runways=3, late_grace=120)
    assert found.instances["generated (seed=4, runways=3)"].fingerprint == same_traffic.fingerprint
    assert [run.job.work.seed for run in in_turns(found.runs)] == [7] * 18 + [3] * 18


@pytest.mark.parametrize(
    "change",
    [
        {"instances": "[{source: arrivals20, runways: 2}]"},
        {"instances": "[{source: arrivals20, fuel_late_rate: 7}]"},
        {"algorithms": "[mopso]"},
        {"algorithms": "[{name: nsga2, parameters: {population: 38}}]"},
        {"algorithms": "[{name: nsga2, budget: {evaluations: 77}}]"},
        {"objectives": "[apron, throughput, fuel]"},
        {"seeds": "[2]"},
        {"budget": "{evaluations: 999}"},
        {"budget": "{time_limit: 1}"},
    ],
    ids=str,
)
def test_whatever_decides_a_run_changes_its_key(plan, change):
    assert keys(plan()).isdisjoint(keys(plan(**change)))


def test_names_and_spelt_out_defaults_keep_a_key(plan, tmp_path):
    alpmo.write(alpmo.read("arrivals20").replace(name="copy"), tmp_path / "copy.json")
    spelt_out = plan(
        instances="[{source: copy.json, label: other}]",
        algorithms="[{name: nsga2, label: GA, parameters: {encoding: sequence}}]",
        seeds="'3'",
        report="{width: double}",
        name="title",
    )
    assert keys(plan()) < keys(spelt_out)


def test_a_flight_list_and_its_table_are_relative_to_the_config(plan, tmp_path):
    (tmp_path / "list.csv").write_text("flight,target,wake\nA,08:00,big\nB,08:01,small\n")
    (tmp_path / "gaps.csv").write_text(",big,small\nbig,90,150\nsmall,60,70\n")
    found = plan(instances="[{source: list.csv, separation: gaps.csv, label: day}]")
    np.testing.assert_array_equal(found.instances["day"].separation, [[90, 150], [60, 70]])


@pytest.mark.parametrize(
    ("sections", "line", "words"),
    [
        ({"seed": 3}, 3, "did you mean 'seeds'"),
        ({"budget": "\n  evaluatons: 5"}, 4, "did you mean 'evaluations'"),
        ({"budget": "\n  evaluations: true"}, 4, "number"),
        ({"budget": "\n  time_limit: 0"}, 4, "greater than 0"),
        ({"seeds": "[1, 1]"}, 3, "twice"),
        ({"seeds": "0"}, 3, "number of seeds"),
        ({"seeds": "1e12"}, 3, "number of seeds"),
        ({"objectives": "\n  - apron\n  - fule"}, 5, "did you mean 'fuel'"),
        ({"objectives": "[]"}, 3, "at least one objective"),
        ({"algorithms": "\n  - mopso\n  - nsga-2"}, 4, "did you mean 'nsga2'"),
        ({"algorithms": "\n  - mopso\n  - mopso"}, 4, "its own 'label'"),
        ({"algorithms": "[]"}, 1, "needs 'algorithms'"),
        ({"algorithms": "\n  - name: mopso\n    population: 9"}, 4, "under 'parameters'"),
        ({"algorithms": "\n  - name: mopso\n    paramters: {}"}, 4, "did you mean 'parameters'"),
        ({"algorithms": "\n  - name: mopso\n    parameters:\n      inerta: 1"}, 5, "'inertia'"),
        ({"algorithms": "\n  - name: mopso\n    grid:\n      population: [9, -1]"}, 5, "-1"),
        ({"algorithms": "\n  - name: mopso\n    grid:\n      population: [9, 9]"}, 5, "twice"),
        ({"algorithms": "\n  - mopso\n  - absent.py:Mine"}, 4, "absent.py"),
        ({"algorithms": "\n  - mopso\n  - absent.module:Mine"}, 4, "absent.module"),
        ({"algorithms": "\n  - mopso\n  - psa", "objectives": "[makespan]"}, 4, "makespan"),
        ({"instances": "\n  - arrivals20\n  - arivals20"}, 3, "did you mean 'arrivals20'"),
        ({"instances": "\n  - source: arrivals20\n    runway: 2"}, 3, "did you mean 'runways'"),
        ({"instances": "\n  - source: arrivals20\n    grid:\n      runway: [2]"}, 4, "'runways'"),
        ({"instances": "\n  - source: arrivals20\n    grid:\n      runways: [0]"}, 4, "runways"),
        ({"instances": "\n  - generate:\n      sise: 2"}, 3, "did you mean 'size'"),
        ({"instances": "\n  - generate: {size: 2}\n    grid: {size: [3]}"}, 3, "keep one"),
        ({"instances": "\n  - generate: {}\n    sheet: a"}, 3, "does not apply"),
        ({"instances": "\n  - label: nothing"}, 2, "'source' or 'generate'"),
        ({"report": "\n  dpi: 100\n  baseline: nsga"}, 5, "did you mean 'nsga2'"),
        ({"objectives": "[makespan]", "certify": "yes"}, 4, "certify cannot handle"),
        ({"certify_time_limit": 5}, 3, "certify: true"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named_with_file_and_line(plan, sections, line, words):
    with pytest.raises(alpmo.InputError, match=rf"study\.yaml, line {line}: ") as caught:
        plan(**sections)
    assert words in str(caught.value)


def test_a_grid_that_explodes_is_refused(plan):
    grid = {key: list(range(1, 200)) for key in ("population", "inertia", "personal", "social")}
    with pytest.raises(alpmo.InputError, match="1,568,239,201 combinations"):
        plan(algorithms=json.dumps([{"name": "mopso", "grid": grid}]))


@pytest.mark.parametrize(("name", "runs"), [("quickstart", 20), ("benchmark", 350)])
def test_the_shipped_configs_work_wherever_they_are_copied(tmp_path, name, runs):
    assert len(keys(plan_campaign(shutil.copy(CONFIGS / f"{name}.yaml", tmp_path)))) == runs


def test_the_shipped_schema_is_current():
    shipped = json.loads((CONFIGS / "campaign.schema.json").read_text())
    advice = "run: alpmo schema > configs/campaign.schema.json"
    assert shipped == json.loads(schema_text("campaign")), advice
    assert shipped["$defs"]["AlgorithmEntry"]["type"] == ["string", "object"]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_config_has_a_schema_that_refuses_other_keys(kind):
    assert json.loads(schema_text(kind))["additionalProperties"] is False


def test_a_campaign_says_how_it_read_a_flight_list(tmp_path, caplog):
    (tmp_path / "list.csv").write_text("callsign,eta,type\nA1,08:00,A320\nB2,08:01,ZZZZ\n")
    config = tmp_path / "study.yaml"
    config.write_text("instances: [list.csv]\nalgorithms: [fcfs]\n")
    with caplog.at_level("INFO", "alpmo"):
        plan_campaign(config)
    assert caplog.text.count("target = 'eta'") == caplog.text.count("ZZZZ") == 1


def test_a_grid_over_layouts_keeps_the_generated_traffic(tmp_path):
    (tmp_path / "one.yaml").write_text("runways: 1\n")
    (tmp_path / "study.yaml").write_text(
        "instances:\n- generate: {size: 9, departures: 0.5}\n"
        "  grid: {airport: [one.yaml, segregated]}\n"
        "algorithms: [fcfs]\n"
    )
    one, two = plan_campaign(tmp_path / "study.yaml").instances.values()
    assert (one.runways, two.runways) == (1, 2)
    assert np.array_equal(one.target, two.target)
