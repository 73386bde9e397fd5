"""Fronts from CSV files."""

import shutil

import pytest

import alpmo
from alpmo.studies.campaign.config import FrontEntry
from alpmo.studies.campaign.foreign_fronts import read_fronts
from alpmo.studies.campaign.manifest import load_study
from alpmo.studies.campaign.plan import plan_campaign
from tests.studies.support import Campaign, run_here


def points(folder, content):
    (folder / "front.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    outputs, _ = read_fronts(FrontEntry(label="x", files="front.csv"), folder, ["apron", "fuel"])
    return [output.arrays["points"].tolist() for output in outputs]


@pytest.mark.parametrize(
    "content",
    [
        "solution,apron,fuel\n1,1.5,2000\n2,3,1.25\n",
        "Our results\r\n\r\n FUEL ; Apron \r\n2000;1,5\r\n;\r\n1,250;3\r\n",
        "apron\tfuel\n1.5\t2e3\n3\t1.25\n".encode("utf-16"),
        '\ufeff"apron","fuel"\n"1,5","2000"\n"3","1,25"\n',
        "# apron fuel\n1.500e+00  2.000e+03\n3 1.25\n",
        "apron,fuel,0,1\n1.5,2000,7,8\n3,1.25,8,7\n",
        "apron,fuel,\n1.5,2000,best\n3,1.25,\n",
        "# a b c d\n# e f g h\n# apron fuel note\n1.5 2000\n3 1.25 x\n",
        "1.5 2000.0 \n3.0 1.25 \n",
        "1.5,2000\r\n3,1.25\r\n",
        "% PlatEMO\n   1.5000000e+00\t   2.0000000e+03\t\n   3.0000000e+00\t   1.2500000e+00\t\n",
        "apron;fuel\n1.5;2000\n3;1.250\n",
        "apron,fuel\n3,1.25\n4,9\n1.5,2000\n3,1.25\n",
    ],
)
def test_usual_forms_give_the_same_front(tmp_path, content):
    assert points(tmp_path, content) == [[[1.5, 2000], [3, 1.25]]]


def test_a_seed_column_parts_runs_and_a_bare_header_found_nothing(tmp_path):
    assert points(tmp_path, "seed,apron,fuel\n7,1,2\n3,5,5\n7,2,1") == [[[1, 2], [2, 1]], [[5, 5]]]
    assert points(tmp_path, "apron,fuel\n") == [[]]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("apron,fule\n1,2", "no header line"),
        ("1 2 3\n4 5 6", "exactly 2 numbers"),
        ("1 2\n2 1\n\n0 3", "line 4: the gap above"),
        ("1 2\nNaN 1", "line 2: 'NaN'"),
        ("apron,fuel,fuel\n1,2,3", "no header line"),
        ("apron,fuel\n1,2\n3", "line 3: 1 cells"),
        ("apron,fuel\n1,5,2", "line 2: 3 cells"),
        ("apron,fuel\n1,nan", "line 2: 'nan'"),
        ("apron,fuel\n1,1e999", "line 2: '1e999'"),
        ("apron,fuel\n#N/A,1", "line 2: '#N/A'"),
        ("apron;fuel\n1,250;2", "'1,250' could be read in two ways"),
        ("apron;fuel\n1,25;2.000", "'2.000' could be read in two ways"),
        ("run,apron,fuel\n,1,2", "line 2: the run is empty"),
    ],
)
def test_what_is_doubtful_is_refused(tmp_path, content, words):
    with pytest.raises(alpmo.InputError, match=words):
        points(tmp_path, content)


def test_fronts_join_a_campaign_and_stay_in_its_folder(tmp_path):
    campaign = Campaign(tmp_path)
    for name, row in (("a", "1,2"), ("b", "3,4")):
        (campaign.home / f"their-{name}.csv").write_text(f"apron,fuel\n{row}\n")
    theirs = {"label": "Theirs", "files": "their-*.csv", "seconds": 9}
    campaign.write(objectives=["apron", "fuel"], seeds=1, fronts=[theirs | {"instance": "sax"}])
    with pytest.raises(alpmo.InputError, match="did you mean 'six'"):
        plan_campaign(campaign.config)
    campaign.write(objectives=["apron", "fuel"], seeds=1, fronts=[theirs])
    run_here(campaign.config, campaign.out)
    shutil.rmtree(campaign.home)

    study = load_study(campaign.out)
    assert study.algorithms == ("Probe", "Theirs")
    found = [(run.seed, run.points.tolist(), run.seconds, run.load) for run in study.runs[1:]]
    assert found == [(1, [[1, 2]], 9, None), (2, [[3, 4]], 9, None)]
    assert len(list(campaign.out.glob("fronts/*.csv"))) == 2
