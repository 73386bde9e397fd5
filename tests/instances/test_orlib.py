import itertools

import numpy as np
import pytest

import alpmo
from alpmo.model.objectives import OBJECTIVES
from alpmo.model.wake_classes import wake_classes
from experiments import common

SMALL = """3 10
0 10 20 90 1.5 2
99999 3 8
0 12 25 95 1 2
3 99999 8
0 15 26 99 3 4
16 16 99999
"""


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "small.txt").write_bytes(text.encode(encoding))
    return alpmo.read(tmp_path / "small.txt")


def expanded(wake, table):
    matrix = table[np.ix_(wake, wake)]
    np.fill_diagonal(matrix, 0)
    return matrix


def test_fields_classes_and_synthetic_fuel(tmp_path):
    instance = read(tmp_path, SMALL)
    assert instance.aircraft == ("1", "2", "3")
    assert instance.target.tolist() == [20, 25, 26]
    assert instance.apron_early_rate.tolist() == [1.5, 1, 3]
    assert instance.wake_class.tolist() == [0, 0, 1]
    assert instance.fuel_late_rate.tolist() == [1, 1, 2]
    assert instance.fuel_early_rate.tolist() == [0.5, 0.5, 1]
    assert "synthetic" in OBJECTIVES["fuel"].label(instance)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("gap", [" ", "\t", "\r", " \r\n\r\n "])
def test_any_wrapping_and_encoding(tmp_path, gap, encoding):
    rewrapped = read(tmp_path, gap + gap.join(SMALL.split()), encoding)
    assert rewrapped.fingerprint == read(tmp_path, SMALL).fingerprint


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("16 16 99999", "16", "cut short at aircraft 3: separation to aircraft 2"),
        ("25 95", "NaN 95", "line 4: aircraft 2: target is not a number"),
        ("25 95", "2x5 95", "line 4: aircraft 2: target is '2x5', not a number"),
        ("99 3 4", "99 3 -4", "line 6: aircraft 3: late rate must not be negative"),
        ("16 16", "16 -1", "line 7: aircraft 3: separation to aircraft 2 must not be negative"),
        ("12 25", "96 25", r"aircraft 2: earliest \(96\) is after latest \(95\)"),
        ("16 16 99999", "16 16 99999\n7", "line 8: the file goes on after the 3 aircraft"),
        ("3 10\n", "1000000000 10\n", "claims 1,000,000,000 aircraft"),
        ("3 10\n", "2.5 10\n", "must begin with the number of aircraft"),
        (SMALL, "", "empty"),
    ],
)
def test_faults_name_the_file_and_aircraft(tmp_path, old, new, message):
    with pytest.raises(alpmo.InputError, match=rf"small\.txt.*{message}"):
        read(tmp_path, SMALL.replace(old, new))


@pytest.mark.parametrize("seed", range(40))
def test_classes_are_exact_and_as_few_as_can_be(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(1, 9))
    matrix = expanded(rng.integers(3, size=count), rng.integers(0, 4, (3, 3)) / 3)
    if seed % 2 and count > 1:
        matrix[0, 1] += 1e-12
    wake, table = wake_classes(matrix)
    assert np.array_equal(expanded(wake, table), matrix)
    for i, j in itertools.combinations(range(count), 2):
        swap = np.arange(count)
        swap[[i, j]] = j, i
        assert (wake[i] == wake[j]) == np.array_equal(matrix[np.ix_(swap, swap)], matrix)


def test_public_files_agree_with_the_independent_checker(shared):
    files = [*(shared / "data/orlib").glob("*.txt"), *(shared / "data/linate").glob("*.txt")]
    assert len(files) == 19
    for file in files:
        instance, theirs = alpmo.read(file), common.checker().read_instance(file)
        assert np.array_equal(expanded(instance.wake_class, instance.separation), theirs[-1])
        times = np.random.default_rng(0).uniform(instance.earliest, instance.latest)
        for name, value in common.checker().objectives(theirs, times).items():
            assert OBJECTIVES[name].values(instance, times) == pytest.approx(value, rel=1e-12)
