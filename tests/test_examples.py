"""The scripts of examples/ run as they are, and no run of theirs fails."""

import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def report_of(tmp_path, monkeypatch):
    def report_of(name):
        report = runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")["report"]
        assert (report.folder / "report.html").is_file()
        return report

    monkeypatch.chdir(tmp_path)
    yield report_of
    plt.close("all")


def test_compare_your_algorithm(report_of):
    runs = report_of("compare_your_algorithm").runs
    assert runs["algorithm"].nunique() == 3
    assert set(runs["status"]) == {"feasible"}


@pytest.mark.slow
def test_tune_your_algorithm(report_of):
    report = report_of("tune_your_algorithm")
    assert not report.failed
    assert set(report.chosen) == {"population", "sigma"}


def test_second_runway(report_of):
    report = report_of("second_runway")
    assert set(report.runs["status"]) == {"feasible"}
    assert "two independent" in " ".join(report.answers)
