import numpy as np
import pytest

from alpmo.algorithms.run import Snapshot
from alpmo.analysis.findings import analyse
from alpmo.analysis.notes import notes_on
from alpmo.analysis.progress import convergence, fair_efforts
from alpmo.analysis.settings import ReportSettings
from alpmo.certificates.proof import Proof
from alpmo.errors import InputError
from tests.made_up import bare, run_set_with

NOTHING = np.empty((0, 2))


def found(runs, proofs=None, **settings):
    return analyse(run_set_with(runs, proofs=proofs or {}), ReportSettings(**settings))


def notes(runs, **settings):
    return " ".join(notes_on(found(runs, **settings)))


def own(points, algorithm="a", seed=0, **fields):
    """A run of the campaign itself, whose schedules these tests never read."""
    return bare(points, algorithm, seed, load=pytest.fail, **fields)


def costs(seeds, instance="x", **levels):
    return [
        bare([[level + seed / 100]], name, seed, instance)
        for name, level in levels.items()
        for seed in range(seeds)
    ]


def test_all_runs_of_an_instance_share_one_box():
    runs = [bare([[0, 100], [10, 0]], "a"), bare([[5, 50]], "b"), bare([[7, 7]], "a", instance="y")]
    table = found(runs).runs
    assert table["hypervolume"].tolist() == pytest.approx([0.21, 0.36, 1.21])
    assert table["relative_hypervolume"].tolist() == pytest.approx([21 / 46, 36 / 46, 1])
    assert table["epsilon"].tolist() == pytest.approx([0.5, 0.5, 0])


def test_nothing_feasible_counts_as_0_but_failed_and_missing_runs_are_not_scored():
    runs = [
        bare([[1, 1]], seed=1),
        bare(NOTHING, seed=2),
        bare(NOTHING, seed=3, status="failed", message="boom"),
        bare(NOTHING, seed=4, status="missing"),
    ]
    findings = found(runs)
    assert findings.runs["hypervolume"].tolist() == pytest.approx(
        [1.21, 0, np.nan, np.nan], nan_ok=True
    )
    row = findings.summary.iloc[0]
    assert (row["runs"], row["finished"], row["feasible"]) == (4, 2, 1)
    assert (row["hypervolume"], row["igd_plus"]) == (pytest.approx(0.605), np.inf)
    for words in ("Failed", "boom", "Not run yet", "Nothing feasible"):
        assert words in notes(runs)


def test_one_objective_gives_costs_and_gaps():
    runs = [bare([[200]], "a"), bare([[210]], "b"), bare(np.empty((0, 1)), "c")]
    runs += [bare([[0]], "a", instance="y"), bare([[3]], "b", instance="y")]
    table = found(runs).runs
    assert table["best_cost"].tolist() == [200, 210, np.inf, 0, 3]
    assert table["gap_percent"].tolist() == pytest.approx([0, 5, np.inf, 0, np.inf])
    assert "hypervolume" not in table


def test_verdicts_point_the_right_way_for_costs_and_for_hypervolume():
    assert found(costs(5, a=2, b=1, c=3)).summary["against_baseline"].tolist() == [
        "",
        "better",
        "worse",
    ]
    runs = [bare([[s, s]], "a", s) for s in range(5)]
    runs += [bare([[10 + s, 10 + s]], "b", s) for s in range(5)]
    assert {test.verdict for test in found(runs).tests} == {"worse"}


def test_too_few_seeds_is_said_and_a_baseline_needs_fewer():
    runs = costs(5, a=1, b=2, c=3, d=4, e=5)
    assert {test.verdict for test in found(runs).tests} == {"too few seeds"}
    assert "That takes 6 runs" in notes(runs)
    tests = found(runs, baseline="e").tests
    assert [(test.rival, test.verdict) for test in tests] == [("e", "better")] * 4
    assert "Too few seeds" in notes(costs(1, a=1, b=2))


def test_a_difference_of_rounding_is_no_difference():
    runs = [bare([[v]], name, s) for name, v in (("a", 0.1 + 0.2), ("b", 0.3)) for s in range(9)]
    assert [test.verdict for test in found(runs).tests] == ["no difference found"]


def test_ranks_use_only_the_instances_that_all_algorithms_finished():
    runs = [*costs(1, "x", a=1, b=2), *costs(1, "y", a=1, b=2), *costs(1, "z", b=0)]
    ranking = found(runs).ranking
    assert (ranking.instances, ranking.test.mean_ranks.tolist()) == (["x", "y"], [1, 2])
    assert "Left out of the ranks, for want of finished or feasible runs: z." in notes(runs)


def test_unlike_evaluations_are_compared_by_time_or_said_not_to_be():
    def mixed(**budget):
        return [
            own([[1, 2]], unit, evaluation_unit=unit, **budget) for unit in ("move", "schedule")
        ]

    assert fair_efforts(mixed(max_evaluations=9)) == ["seconds"]
    assert "Not a comparison at equal effort" in notes(mixed(max_evaluations=9))
    assert "Not a comparison at equal effort" not in notes(mixed(time_limit=1.0))
    assert "budgets differ" in notes([own([[1, 2]], str(n), max_evaluations=n) for n in (5, 9)])


def test_single_objective_methods_are_labelled_only_among_several_objectives():
    assert "Single-objective" in notes([bare([[1, 2]], single_objective=True)])
    assert "Single-objective" not in notes([bare([[1]], single_objective=True)])


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, ("b", 2)),
        ({"weights": {"throughput": 1}}, ("a", 1)),
        ({"limits": {"apron": 1}}, ("a", 2)),
    ],
)
def test_a_schedule_is_chosen_from_the_runs_that_have_schedules(settings, expected):
    runs = [own([[0, 10], [10, 0]], "a"), own([[1, 11], [2, 2]], "b"), bare([[0, 0]], "paper")]
    choice = found(runs, **settings).choices["x"]
    assert (choice.run.algorithm, choice.solution) == expected


def test_limits_that_nothing_meets_are_a_note_and_unknown_names_an_error():
    assert "no solution meets all the limits" in notes([own([[5, 5]])], limits={"apron": 1})
    with pytest.raises(InputError, match="did you mean 'apron'"):
        found([own([[5, 5]])], weights={"apon": 1})
    with pytest.raises(InputError, match="baseline: unknown algorithm"):
        found([own([[5, 5]])], baseline="z")


def test_a_curve_never_shows_a_value_before_it_was_reached():
    def traced(seed, *steps):
        trace = tuple(Snapshot(when, 0.0, np.array([[cost]])) for when, cost in steps)
        return own(trace[-1].points, seed=seed, trace=trace)

    runs = [traced(1, (10, 9.0), (40, 1.0)), traced(2, (20, 5.0)), traced(3, (30, 7.0))]
    curve = convergence(found(runs).by_instance["x"], "a", "evaluations")
    assert curve.effort.tolist() == [30, 40]
    assert curve.median.tolist() == [7, 5]


def test_certified_scores_stand_beside_the_relative_ones_unless_contradicted():
    proof = Proof(
        objectives=("throughput", "apron"),
        lower_bounds=(1.0, 1.0),
        tolerances=(0.0, 0.0),
        methods=("", ""),
        seconds=0.0,
        reference=(11.0, 11.0),
        open_volume=0.5,
    )
    runs = [bare([[6, 6]], "a"), bare(NOTHING, "b"), bare([[0, 9]], "paper")]
    findings = found(runs, {"x": proof.to_dict()})
    shares = findings.runs["certified_share"].tolist()
    assert shares == pytest.approx([0.5, 0, np.nan], nan_ok=True)
    assert any("Below a proven bound" in n and "paper on x" in n for n in notes_on(findings))
