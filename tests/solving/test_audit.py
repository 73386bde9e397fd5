import numpy as np
import pandas as pd
import pytest

import alpmo
from alpmo.model.clock import Clock
from alpmo.solving import schedule_table
from alpmo.solving.folder import write_result
from tests.solving import spaced

THREE = alpmo.Instance(earliest=0, target=[10, 20, 30], latest=2000, separation=5)


def check(tmp_path, text, instance=THREE, encoding="utf-8"):
    (tmp_path / "s.csv").write_bytes(text.encode(encoding))
    return alpmo.check(instance, tmp_path / "s.csv")


@pytest.mark.parametrize("large", [0, 2**30])
def test_our_own_results_pass_with_their_objectives(tmp_path, monkeypatch, large):
    monkeypatch.setattr(schedule_table, "_LARGE_BYTES", large)
    result = spaced.result()
    write_result(result, tmp_path)
    audit = alpmo.check(result.instance, tmp_path)
    assert audit and audit.table["safe"].all()
    assert audit.table[list(result.objectives)].to_numpy() == pytest.approx(result.points)
    assert alpmo.check(result.instance, result.schedule(2).set_index("aircraft")).safe


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "aircraft,landing_time\n3,1030\n1,10.5\n2,20\n",
        "My schedule\r\n\r\nID;Runway;Landing time (s)\r\n1;1;10,5\r\n2;1;20\r\n3;1;1.030\r\n",
        "flight\ttime\n1.0\t 1.05e1\n02\t20\n3\t1030\n",
        "aircraft,time,landing_time\n1,0,10.5\n2,0,20\n3,0,1030\n",
    ],
)
def test_tables_as_people_save_them(tmp_path, text, encoding):
    audit = check(tmp_path, text, encoding=encoding)
    assert audit.safe and audit.table.loc[1, "throughput"] == 1060.5


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ([(1, 1, 10), (2, 1, 14), (3, 1, 30)], "aircraft 2 lands 4 after aircraft 1"),
        ([(1, 1, -1), (2, 1, 20), (3, 1, 30)], "aircraft 1 lands at -1, outside its window"),
        ([(1, 0, 10), (2, 1, 20), (3, 1, 30)], "aircraft 1 uses runway 0 of 1"),
        ([(1, 1, 10), (2, 1, 20)], "aircraft 3 does not land"),
        ([(1, 1, 10), (2, 1, 20), (2, 1, 30)], "aircraft 2 lands 2 times"),
        ([(0, 1, 10), (1, 1, 20), (2, 1, 30)], "aircraft 0 is not in the instance"),
    ],
)
def test_each_broken_rule_is_named_for_its_own_solution(rows, fault):
    good = [("good", k, 1, 10 * k) for k in (1, 2, 3)]
    table = pd.DataFrame(good + [("bad", *row) for row in rows]).sample(frac=1, random_state=0)
    audit = alpmo.check(THREE, table.set_axis(list(schedule_table.COLUMN_NAMES), axis=1))
    assert not audit
    assert audit.table["safe"].to_dict() == {"good": True, "bad": False}
    assert list(audit.faults) == ["bad"] and fault in audit.faults["bad"][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("aircraft,landing_time\n1,10\n2,NaN\n", "line 3: landing_time 'NaN' is not a number"),
        ("aircraft,landing_time\n1,10\n2,\n", "line 3: landing_time is empty"),
        ("aircraft,landing_time\n1,10,5\n", "line 2: 3 cells under a header of 2"),
        ("aircraft;landing_time\n1;1,250\n", "line 2: .* decimal mark or a thousands mark"),
        ("aircraft,runway,time\n1,27L,10\n", "line 2: runway '27L' is not a whole number"),
        ("aircraft,when\n1,10\n", "no column is named 'landing_time'"),
        ("aircraft,time,slt\n1,10,10\n", "'time' and 'slt' could each be"),
        ("aircraft,time\n1,08:30\n", "no clock"),
        ("aircraft,time\n", "no landings"),
    ],
)
def test_unreadable_tables_are_bad_input(tmp_path, text, message):
    with pytest.raises(alpmo.InputError, match=rf"s\.csv.*{message}"):
        check(tmp_path, text)


def test_several_runways_need_their_column(tmp_path):
    with pytest.raises(alpmo.InputError, match="needs a 'runway' column"):
        check(tmp_path, "aircraft,time\n1,10\n", THREE.replace(runways=2))


@pytest.mark.parametrize(
    ("target", "written", "seconds"),
    [
        (86_100, "00:05", 86_700),
        (86_700, "11:58 PM", 86_280),
        (86_100, "2025-03-30 00:05:10", 86_710),
        (86_100, "2025-03-29T23:05:00Z", 86_700),
        (93_300, "03:05", 93_900),  # ten minutes after 01:55, as the clocks go forward
        (93_300, "2025-03-30 03:05:00+02:00", 93_900),
    ],
)
def test_clock_times(tmp_path, target, written, seconds):
    clock = Clock("2025-03-29T00:00:00+01:00", True, ((93_600, 7200),))
    instance = alpmo.Instance(
        earliest=0, target=[target], latest=1e6, separation=1, time_unit="s", clock=clock
    )
    audit = check(tmp_path, f"aircraft,time\n1,{written}\n", instance)
    assert np.isclose(audit.table.loc[1, "makespan"], seconds, rtol=0)
