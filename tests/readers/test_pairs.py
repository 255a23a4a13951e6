import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from egacli import InputError
from tests.support import X, read


@pytest.mark.parametrize(
    "text",
    [
        "Ann,A,5\nAnn,B,0\nBo,B,7",
        "Ann,1,5\nAnn,2,0\nBo,2,7",
        "i,j,c\n1,1,5\n1,2,0\n2,2,7",
        "row,column,cost\n1,1,5\n1,2,0\n2,2,7",
        "worker;task;hours\n10;7;5,0\n10;9;0\n20;9;7",
        "cost,note,col,row\n5,new,A,Ann\n0,,B,Ann\n7,old,B,Bo",
        "1 1 5\n1 2 0\n2 1 x\n2 2 7",
        pd.DataFrame({"who": ["a", "a", "b"], "what": ["p", "q", "q"], "eur": [5, 0, 7]}).to_csv(),
    ],
)
def test_an_absent_pair_is_forbidden_and_zero_is_a_cost(tmp_path, text):
    problem, account = read(tmp_path, text)
    assert problem.costs.tolist() == [[5, 0], [X, 7]]
    assert "a list of" in account


def test_three_columns_of_numbers_say_how_they_were_read(tmp_path):
    pairs, matrix = "1,1,5\n1,2,4\n2,1,6\n2,2,7", "11,17,8\n9,7,12\n13,16,15\n21,24,17"
    assert "--layout matrix" in read(tmp_path, pairs)[1]
    assert read(tmp_path, pairs, layout="matrix")[0].shape == (4, 3)
    problem, account = read(tmp_path, matrix)
    assert problem.shape == (4, 3)
    assert "--layout pairs" in account
    assert read(tmp_path, matrix, layout="pairs")[0].shape == (4, 4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,p,1\nb,p,2\na,p,3", "line 3: the pair a, p is a duplicate of line 1"),
        ("1,1,5\n1,2,4\n2,1,6\n1,2,7", "line 4: the pair 1, 2 is a duplicate of line 2"),
        ("a,p,1\nb,q\nc,r,3", "line 2: has 2 cells"),
        ("a,p,1\n,q,2", "line 2, column 1: the label is missing"),
        ("a,p,oops\na,q,2\nb,p,3", "line 1, column 3: 'oops' is not a number"),
        ("cost,column,row\nNaN,p,a", "line 2, column 1: 'NaN' is a missing value"),
    ],
    ids=range(6),
)
def test_bad_lists_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@given(st.dictionaries(st.tuples(*[st.integers(0, 9)] * 2), st.integers(-99, 99), min_size=1))
def test_round_trip(tmp_path_factory, costs):
    text = "".join(f"job {row},m{column},{cost}\n" for (row, column), cost in costs.items())
    problem, _ = read(tmp_path_factory.getbasetemp(), "from,to,cost\n" + text)
    found = {
        (int(row[4:]), int(column[1:])): problem.costs[i, j]
        for i, row in enumerate(problem.row_labels)
        for j, column in enumerate(problem.column_labels)
        if problem.costs[i, j] != X
    }
    assert found == costs


@pytest.mark.parametrize("label", ["r{}", '"r, {}"'])
def test_a_long_list_stays_sparse_and_keeps_its_places(tmp_path, label):
    lines = [
        f"{label.format(i // 2)},c{(i // 2 + i % 2) % 30_000},{i % 7}.5" for i in range(60_000)
    ]
    lines[55_000:55_000] = ["# a comment", "", ",,"]
    problem, _ = read(tmp_path, "\n".join(lines))
    assert (problem.shape, len(problem.costs.values)) == ((30_000, 30_000), 60_000)
    assert problem.cost(29_999, 0) == 59_999 % 7 + 0.5
    for fault, message in [
        ("a,b", "has 2 cells"),
        ("a,b,c", "'c' is not"),
        (lines[1], "of line 2"),
    ]:
        with pytest.raises(InputError, match=f"line 58001.*{message}"):
            read(tmp_path, "\n".join([*lines[:58_000], fault, *lines[58_000:]]))


def test_spellings_that_would_make_a_duplicate_are_two_labels(tmp_path):
    assert read(tmp_path, "Ann,a,1\nAnn,A,2\nBo,a,3")[0].column_labels == ["a", "A"]
