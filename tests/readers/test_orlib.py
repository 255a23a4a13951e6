import pytest
from hypothesis import given
from hypothesis import strategies as st

from egacli import InputError
from tests.support import X, read


def wrapped(numbers, width=13):
    lines = (numbers[start : start + width] for start in range(0, len(numbers), width))
    return "".join(f" {' '.join(map(str, line))} \r\n" for line in lines)


@given(st.integers(1, 9), st.integers(1, 13), st.randoms())
def test_dense_round_trip_however_it_is_wrapped(tmp_path_factory, n, width, random):
    numbers = [random.randint(10, 99) for _ in range(n * n)]
    problem, account = read(tmp_path_factory.getbasetemp(), f" {n}\r\n{wrapped(numbers, width)}")
    assert problem.shape == (n, n)
    assert problem.costs.ravel().tolist() == numbers
    assert "OR-Library dense" in account


def test_sparse_keeps_rows_that_have_no_pair(tmp_path):
    problem, _ = read(tmp_path, "3\n1 2 0\n3 1 7\n")
    assert problem.costs.tolist() == [[X, 0, X], [X, X, X], [7, X, X]]


def test_a_file_that_fits_both_layouts_says_so(tmp_path):
    text = "3\n1 1 5\n2 2 6\n3 3 7\n"
    problem, account = read(tmp_path, text)
    assert problem.forbidden_count == 0
    assert "--layout orlib-sparse" in account
    assert read(tmp_path, text, layout="orlib-sparse")[0].forbidden_count == 6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2000000\n1 1 5\n", "line 1: a 2,000,000 x 2,000,000 matrix is past the limit"),
        ("4\n1 2 3 4 5\n6 7", "n = 4 calls for 16 costs, but 7 follow"),
        ("2\n1 1 5\n3 1 6", "line 3, column 1: '3' is not an index from 1 to 2"),
        ("2\n1 1 5\n1 1 6", "line 3: the pair 1, 1 is a duplicate of line 2"),
        ("2\n1 2\n3 z", "line 3, column 2: 'z' is not a number"),
        (wrapped([5, *range(10, 109)]), "10 x 10 matrix.*its n is missing"),
    ],
    ids=range(6),
)
def test_bad_files_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
