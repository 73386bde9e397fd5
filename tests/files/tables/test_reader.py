from alpmo.files.tables.reader import read_table


def test_any_table_keeps_its_line_numbers(tmp_path):
    path = tmp_path / "front.csv"
    path.write_text("A front\n\ncost;risk\n1,5;2\n\n3;4,5\n")
    table = read_table(path)
    assert table.header == (3, ["cost", "risk"])
    assert table.rows == [(4, ["1,5", "2"]), (6, ["3", "4,5"])]
