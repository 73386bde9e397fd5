"""Schedules as other programs write them."""

import pandas as pd
import pytest

import alpmo

THREE = alpmo.Instance(earliest=0, target=[10, 20, 30], latest=99, separation=5)


def check(tmp_path, text, instance=THREE, **options):
    (tmp_path / "s.csv").write_text(text)
    return alpmo.check(instance, tmp_path / "s.csv", **options)


@pytest.mark.parametrize("first", [0, 1])
def test_other_names_and_ids_from_zero(tmp_path, caplog, first):
    rows = "".join(f"{first + k},{10 + 10 * k},{11 + 10 * k}\n" for k in range(3))
    audit = check(tmp_path, "Plane No,Target Time,Actual Landing Time\n" + rows)
    assert audit.safe and audit.table["apron"].tolist() == [3]
    assert ("count from 0" in caplog.text) == (first == 0)
    with pytest.raises(alpmo.InputError, match="--schedule-column aircraft=NAME"):
        check(tmp_path, "i,T,x\n" + rows)
    for header, columns in (("i,T,x\n", ("i", "x")), ("", (1, 3))):
        mapping = dict(zip(("aircraft", "landing_time"), columns, strict=True))
        assert check(tmp_path, header + rows, columns=mapping).table["apron"].tolist() == [3]


@pytest.mark.parametrize("ids", [(0, 1, 3), (0, 1), (1, 2), (0, 1, 2, 3)])
def test_a_missing_or_extra_aircraft_is_never_counted_away(ids):
    assert not alpmo.check(THREE, pd.DataFrame({"aircraft": ids, "time": [9 * k for k in ids]}))


def test_runways_by_name_and_by_number(tmp_path):
    instance = THREE.replace(runways=["18", "1"], allowed_runways=[["18"], ["1"], []])
    rows = "1,10,{}\n2,20,{}\n3,30,{}\n"
    for header, cells in (
        ("runway", ("18", "1", "2")),
        ("runway_name", ("18", "1", "1")),
        ("runway,runway_name", ("1,18", "2,1", "1,18")),
    ):
        assert check(tmp_path, f"id,time,{header}\n" + rows.format(*cells), instance)
    assert not check(tmp_path, "id,time,runway\n" + rows.format(1, 1, 1), instance)
    for header, cell, cause in (
        ("runway", "27L", "18, 1"),
        ("runway,runway_name", "1,1", "differ"),
    ):
        with pytest.raises(alpmo.InputError, match=f"line 2: .*{cause}"):
            check(tmp_path, f"id,time,{header}\n1,10,{cell}\n", instance)
