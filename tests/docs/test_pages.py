"""The commands of the docs, and the examples, work as they are written."""

import os
import shutil
import sys
from pathlib import Path
from unittest import mock

import matplotlib
import matplotlib.pyplot as plt
import pytest

from tests.docs.pages import blocks_of, follow

ROOT = Path(__file__).parents[2]
PAGES = [page for page in (*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")) if blocks_of(page)]
# These pages draw many figures, which is slow.
SLOW = ("what-if", "paper", "tuning", "flight-lists", "solve", "simulation", "instances")


@pytest.fixture(autouse=True)
def readers_folder(tmp_path, monkeypatch):
    """A folder with configs/ and examples/. Nothing that a page sets or imports outlives it."""
    for folder in (*ROOT.glob("configs"), *ROOT.glob("examples")):
        shutil.copytree(folder, tmp_path / folder.name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    with mock.patch.dict(os.environ, MPLBACKEND="agg"), matplotlib.rc_context():
        yield
    plt.close("all")
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.slow] * (page.stem in SLOW)) for page in sorted(PAGES)],
    ids=lambda page: page.relative_to(ROOT).as_posix(),
)
def test_a_reader_can_follow_the_page(page, request):
    blocks = blocks_of(page)
    if any("airland" in block.text for block in blocks):
        os.environ["ALPMO_DATA"] = str(request.getfixturevalue("shared") / "data")
    follow(blocks)


def follow_text(text):
    Path("page.md").write_text(text)
    follow(blocks_of(Path("page.md")))


def test_files_are_saved_and_blocks_run_in_order():
    follow_text(
        "```python\n# mine.py\nSIZE = 4\n```\n"
        "<!-- file: data/a.csv -->\n```csv\nx,y\n```\n"
        "```sh\npip install nothing\npython -m venv nowhere\ncd clone\n"
        "alpmo generate --size 4 \\\n  --out four.yaml  # a comment\ncp data/a.csv b.csv\n```\n"
        "<!-- exit: 2 -->\n```sh\nalpmo --version\nalpmo solve nothing\n```\n"
        "<!-- not run: it fails -->\n```sh\nalpmo nothing\n```\n"
        "1. In a list:\n   ```python\n   import alpmo, mine\n   ```\n"
        "```python\nopen('size', 'x').write(str(len(alpmo.read('four.yaml')) + mine.SIZE))\n```\n"
    )
    assert (Path("size").read_text(), Path("b.csv").read_text()) == ("8", "x,y\n")
    assert not Path("nowhere").exists()


@pytest.mark.parametrize(
    "stale",
    [
        "```sh\nalpmo solve arrivals20 --no-such-flag\nalpmo --version\n```",
        "```sh\npython -c 'exit(3)' | cat\n```",
        "```python\nassert False\n```",
        "<!-- exit: 1 -->\n```sh\nalpmo --version\n```",
        "<!-- not run: only this one -->\n```sh\nalpmo\n```\n```sh\nalpmo nothing\n```",
    ],
)
def test_a_stale_page_fails(stale):
    with pytest.raises(AssertionError):
        follow_text(stale)
