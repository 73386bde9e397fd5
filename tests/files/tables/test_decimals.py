import pytest

from alpmo.files.tables.decimals import decimal_mark, proven_marks, to_float


@pytest.mark.parametrize(
    ("column", "delimiter", "first"),
    [
        (["1.250"], ",", 1.25),
        (["1.250"], ";", None),
        (["1,250"], "\t", None),
        (["1.250", "2,5"], ";", 1250),
        (["1,250", "2.5"], ";", 1250),
        (["1,250", "2,5"], "\t", 1.25),
        (["1,250", "2,5", "2.5"], "\t", None),
        (["1.250", "2,5"], "", 1.25),
        (["1.250.000"], ",", 1_250_000),
    ],
)
def test_a_column_settles_an_ambiguous_number(column, delimiter, first):
    mark = decimal_mark(column[0], proven_marks(column), delimiter)
    assert (mark and to_float(column[0], mark)) == first
