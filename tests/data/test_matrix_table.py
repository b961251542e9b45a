import numpy as np
import pandas as pd
import pytest

from routefold import InputError, read

STOPS = "id,name,demand\n7,Inn,1\n8,Depot,0\n9,Mill,1\n"
IN_TABLE_ORDER = np.array([[0, 1.5, 2], [3, 0, 4], [5, 6, 0]])
DEPOT_FIRST = [[0, 3, 4], [1.5, 0, 2], [6, 5, 0]]


@pytest.fixture
def travel_with(saved):
    def travel(matrix, **options):
        given = saved(matrix, "times.csv") if isinstance(matrix, str) else matrix
        return read(saved(STOPS), capacity=2, matrix=given, **options).travel.matrix.tolist()

    return travel


@pytest.mark.parametrize(
    "matrix",
    [
        "0,1.5,2\n3,0,4\n5,6,0",
        "0, 1.5, 2,\n3, 0, 4,\n5, 6, 0,",
        "  0  1,5  2\n  3  0  4\n  5  6  0",
        "Minutes by van\n\n-;1,5;2\n3;999;4\n5;6;",
        ",Mill,depot,Inn\nDepot,4,0,3\nInn,2,1.5,0\nMill,0,6,5",
        "from/to\t8\t7\t9\n8\t0\t3\t4\n7\t1.5\t0\t2\n9\t6\t5\t0",
        "Depot,Inn,Mill\n0,3,4\n1.5,0,2\n6,5,0",
        "Depot,0,3,4\nInn,1.5,0,2\nMill,6,5,0",
        ",0,1,2\n0,0,1.5,2\n1,3,0,4\n2,5,6,0",
        IN_TABLE_ORDER,
        pd.DataFrame(IN_TABLE_ORDER),
        pd.DataFrame(DEPOT_FIRST, index=["Depot", "Inn", "Mill"], columns=["Depot", "Inn", "Mill"]),
    ],
)
def test_forms(travel_with, matrix):
    assert travel_with(matrix) == DEPOT_FIRST


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ("0,1\n1,0", "has 2 rows.* 3 stops"),
        ("0,1,2\n3,0\n5,6,0", "line 2: has 2 travel times"),
        ("0,1,2\n3,0,-4\n5,6,0", "line 2: travel from Depot to Mill is -4"),
        ("0,1,2\n3,0,4\nfar,6,0", "line 3: travel from Mill to Inn is 'far'"),
        ("Depot,Inn,Farm\n0,3,4\n1,0,2\n6,5,0", "line 1: 'Farm' is not a stop"),
        ("0,1,2,3\n1,0,4,5\n2,4,0,6\n3,5,6,0", "3 stops"),
        (np.ones((2, 2)), "shape"),
        (np.full((3, 3), np.nan), "customer Inn has no road from the depot"),
    ],
)
def test_refusals(travel_with, matrix, message):
    with pytest.raises(InputError, match=message):
        travel_with(matrix)


def test_rounding_is_accepted_only_where_the_matrix_meets_it(travel_with):
    assert travel_with(IN_TABLE_ORDER, rounding="dimacs") == DEPOT_FIRST
    with pytest.raises(InputError, match="rounding=round"):
        travel_with(IN_TABLE_ORDER, rounding="round")
