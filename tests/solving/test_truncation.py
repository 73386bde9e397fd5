"""Tables that are cut anywhere, in today's folders and in those of earlier releases."""

import json
import shutil
from pathlib import Path

import pytest

import alpmo
from alpmo.solving.truncation import ENDS, TABLES
from alpmo.studies.campaign.plan import plan_campaign
from tests.solving import spaced


def own(instance, times):
    return -times.sum(axis=1) / 7


@pytest.fixture(params=["new", "unrecorded", "nothing found", "1", "2"])
def folder(request, tmp_path):
    if request.param.isdigit():
        stored = Path(__file__).parents[1] / "stored" / request.param / "result"
        return shutil.copytree(stored, tmp_path / "result")
    instance = spaced.instance(latest=85_001 if request.param == "nothing found" else 90_000)
    alpmo.solve(instance, spaced.Spaced(starts=2), objectives=["throughput", own]).save(tmp_path)
    if request.param != "new":
        header = json.loads((tmp_path / "result.json").read_bytes())
        del header[ENDS]
        (tmp_path / "result.json").write_text(json.dumps(header))
    return tmp_path


@pytest.mark.parametrize("name", TABLES)
def test_a_table_that_is_cut_anywhere_is_refused_by_name(folder, name):
    whole = (folder / name).read_bytes().rstrip()
    row_ends = [k + 1 for k, byte in enumerate(whole) if byte == ord("\n")]
    last_row = range(max(row_ends, default=0), len(whole))
    for size in {0, *row_ends, *last_row, *range(0, len(whole), 37)}:
        (folder / name).write_bytes(whole[:size])
        with pytest.raises(alpmo.InputError, match=f"{name}: the file is damaged"):
            alpmo.load_result(folder)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.rstrip(),
        lambda text: b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n") + b"\r\n",
        lambda text: text.replace(b"\n", b"\r").rstrip(),
        lambda text: text.replace(b".0\n", b"\n"),
    ],
)
def test_tables_that_were_saved_again_still_open(folder, saved):
    before = alpmo.load_result(folder)
    for name in TABLES:
        (folder / name).write_bytes(saved((folder / name).read_bytes()))
    after = alpmo.load_result(folder)
    assert after.front.equals(before.front) and len(after.trace) == len(before.trace)


def test_a_campaign_refuses_the_cut_front_of_a_result(tmp_path):
    spaced.result().save(tmp_path)
    front = tmp_path / "front.csv"
    config = {"instances": [spaced.instance()], "fronts": [{"label": "a", "files": front}]}
    plan_campaign(config)
    front.write_text(front.read_text().rsplit("\n", 2)[0])
    with pytest.raises(alpmo.InputError, match="it has 4 of its 5 lines"):
        plan_campaign(config)
