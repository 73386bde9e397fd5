import html
import re
from types import SimpleNamespace

import pandas as pd

from alpmo.reporting.html.document import Picture, Section, Table, document_html
from tests.made_up import HOSTILE


def test_every_part_is_shown_in_order_and_stays_text():
    texts = [f"{HOSTILE[2]}_{k}" for k in range(10)]
    table = Table("t", texts[5], pd.DataFrame({texts[6]: [texts[7]]}))
    blocks = [texts[3], texts[4], table, Picture(texts[8], "f.svg", b"<svg/>")]
    cited = SimpleNamespace(text=texts[9], bibtex="@misc{key}")
    page = document_html(texts[0], [texts[1]], [Section(texts[2], blocks)], [cited])
    assert page.count("<img") == 1
    assert "<script" not in page
    shown = html.unescape(re.sub(r"<[^>]*>", "", page))
    places = [shown.rindex(text) for text in texts]
    assert places == sorted(places)
    assert "@misc{key}" in shown
