"""Those who published with an earlier release get its fronts again, and keep its stored runs."""

import shutil
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2

import alpmo
from alpmo.algorithms.registry import build_algorithm
from alpmo.execution.store import JobStore
from alpmo.studies.campaign.manifest import load_study
from alpmo.studies.campaign.plan import plan_campaign
from experiments.common import SHARED

RELEASE_1 = {"decoder": "sort", "scale_objectives": False, "external_archive": False}
FIRST_PARAMETERS = {"encoding": "sequence", "constraints": "feasibility", "penalty": 1e6}
STORED = Path(__file__).parents[2] / "stored" / "1"
needs_shared = pytest.mark.skipif(not (SHARED / "release-1").exists(), reason="no shared data")


def repeated(instance, facts):
    return alpmo.solve(
        instance,
        facts["algorithm"],
        parameters=facts["parameters"] | RELEASE_1,
        seed=facts["seed"],
        evaluations=facts["evaluations"],
    ).points


def test_the_stored_swarms_repeat():
    store, instance = JobStore(STORED / "tuning"), alpmo.read(STORED / "instance.yaml")
    runs = [store.read(path.stem) for path in sorted(STORED.glob("tuning/runs/*.npz"))]
    assert runs
    for run in runs:
        np.testing.assert_allclose(repeated(instance, run.facts), run.arrays["points"], rtol=1e-12)


@needs_shared
def test_a_campaign_of_release_1_repeats_and_is_recognised(tmp_path):
    folder = shutil.copytree(SHARED / "release-1", tmp_path / "release-1")
    results = [run.load() for run in load_study(folder / "campaign").runs]
    results = [result for result in results if result.algorithm != "frontier"]
    assert {result.algorithm for result in results} == {"nsga2", "mopso"}
    for result in results:
        np.testing.assert_allclose(repeated(result.instance, vars(result)), result.points, 1e-12)
    plan, store = plan_campaign(folder / "campaign.yaml"), JobStore(folder / "campaign")
    # Its other instance is a flight list, which is read differently now.
    runs = [run for run in plan.runs if run.instance.startswith("generated")]
    assert [store.holds(run.key) for run in plan.resumed(runs, store)] == [True] * 6


@pytest.mark.parametrize("name", ["nsga2", "mopso"])
def test_the_papers_encoding_keeps_its_defaults(name):
    stored = build_algorithm(name, {"encoding": "times"}).model_dump()
    assert stored.items() >= (RELEASE_1 | {"variation": "classic"}).items()


class Plain(alpmo.PymooAlgorithm):
    def build(self, problem, rng):
        return NSGA2(10)


class Revised(Plain):
    revision: ClassVar[int] = 5


class Inheriting(Revised):
    pass


@pytest.mark.parametrize(("kind", "before"), [(Plain, 2), (Revised, 5), (Inheriting, 5)])
def test_a_users_subclass_gets_a_new_revision_and_still_names_its_old_runs(kind, before):
    assert kind.revision == before + 2
    assert kind().parameters_in_revision(before) == FIRST_PARAMETERS
    assert kind().parameters_in_revision(before + 1) == kind().model_dump()


@pytest.mark.parametrize("given", [{"external_archive": True}, {"variation": "classic"}])
def test_a_config_that_names_a_new_parameter_matches_no_old_run(given):
    old = build_algorithm("nsga2").parameters_in_revision(1)
    assert not old.keys() & {*RELEASE_1, "variation"}
    assert build_algorithm("nsga2", given).parameters_in_revision(1) != old
