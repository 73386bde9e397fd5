import csv
import io
import random

from alpmo.files.tables.spreadsheet import csv_cell, csv_text, from_spreadsheet_text


def test_any_text_comes_back_through_a_standard_reader():
    rng = random.Random(0)
    rows = [["".join(rng.choices("a,;\"'=- \t\r\n", k=4)) for _ in range(3)] for _ in range(300)]
    text = csv_text("abc", (map(csv_cell, row) for row in rows))
    _, *read = csv.reader(io.StringIO(text, newline=""))
    assert [list(map(from_spreadsheet_text, row)) for row in read] == rows
