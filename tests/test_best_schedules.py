"""The benchmarks keep a schedule only if it is safe and beats every one seen."""

import json

import numpy as np
import pytest

from experiments import best_schedules, common
from experiments.best_schedules import best_seen, keep_if_best
from experiments.cases import Case

FLIGHT = {"class": "a", "earliest": 0, "target": 0, "latest": 99, "apron_early_rate": 0}


def test_a_stored_schedule_is_checked_and_never_replaced_by_a_worse(shared, tmp_path, monkeypatch):
    for module in (common, best_schedules):
        monkeypatch.setattr(module, "ROOT", tmp_path)
    flights = [FLIGHT | {"apron_late_rate": rate} for rate in (1, 2)]
    path = tmp_path / "two.json"
    path.write_text(json.dumps({"runways": 1, "separation": {"a": [10]}, "aircraft": flights}))
    case = Case("ddo", "two", path, 30.0, "best seen")
    stored = tmp_path / "results" / "best_schedules" / "two.csv"

    def offer(*times):
        keep_if_best(case, np.array(times, float), np.ones(2, int), quick=False)
        return best_seen(case)

    assert offer(0, 15) == 30 and not stored.exists()
    assert [offer(0, 10), offer(10, 0), offer(12, 0)] == [20, 10, 10]
    assert stored.read_text().split() == ["aircraft,runway,time", "2,1,0.0", "1,1,10.0"]
    stored.write_text(stored.read_text().replace("10.0", "9.0"))
    with pytest.raises(ValueError, match="too close"):
        best_seen(case)
