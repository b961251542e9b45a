"""Solomon text and VRPLIB."""

import numpy as np
import pytest

from routefold import InputError, check, read
from routefold.data.formats import vrplib_matrix

SYMMETRIC = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def explicit(layout, values, more=""):
    return (
        f"DIMENSION : 4\nCAPACITY : 5\nEDGE_WEIGHT_FORMAT : {layout}\nEDGE_WEIGHT_SECTION\n{values}\n"
        f"DEMAND_SECTION\n1 0\n2 0\n3 0\n4 0\n{more}"
    )


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        ("FULL_MATRIX", "9999 1 2 3 1\n-1 4 5 2 4 inf 6 3 5 6 1e30"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_DIAG_ROW", "9 1 9 2 4 9 3 5 6 9"),
        ("UPPER_DIAG_COL", "9 1 9 2 4 9 3 5 6 9"),
        ("UPPER_DIAG_ROW", "9 1 2 3 9 4 5 9 6 9"),
        ("LOWER_DIAG_COL", "9 1 2 3 9 4 5 9 6 9"),
    ],
)
def test_matrix_layouts(saved, layout, values):
    assert read(saved(explicit(layout, values))).travel.matrix.tolist() == SYMMETRIC


def test_long_lines_are_not_cut_within_a_number(saved, monkeypatch):
    monkeypatch.setattr(vrplib_matrix, "_PIECE", 7)
    instance = read(saved(explicit("LOWER_ROW", "1.000 2.00 4.0000  3 5.000 6.000")))
    assert instance.travel.matrix.tolist() == SYMMETRIC


def test_asymmetric_matrix_follows_the_depot(saved):
    text = explicit("FULL_MATRIX", " ".join(map(str, range(16))), "TYPE : ACVRP\nDEPOT_SECTION\n3\n-1")
    assert read(saved(text)).travel.matrix[:2].tolist() == [[0, 8, 9, 11], [2, 0, 1, 3]]


def test_a_customer_in_time_only_by_a_detour_is_accepted(saved):
    windows = "TIME_WINDOW_SECTION\n1 0 20\n2 0 9\n3 0 {}\n4 0 9"
    instance = read(saved(explicit("LOWER_ROW", "1 50 1 1 1 1", windows.format(2))))
    assert check(instance, [[1, 2, 3]]).feasible
    with pytest.raises(InputError, match="customer 3 cannot be reached"):
        read(saved(explicit("LOWER_ROW", "1 50 1 1 1 1", windows.format(1.5))))


@pytest.mark.parametrize("name", ["decimals.txt", "depot_last.vrp"])
@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", " \r\n\r\n") + "\x1a",
        lambda text: text.replace(" ", "\t"),
        str.lower,
    ],
)
def test_ways_of_saving(cases, saved, name, change):
    changed = saved(change((cases / name).read_text()), "a, b [é]=1.dat")
    assert read(changed).digest() == read(cases / name).digest()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 6\n", "", "line 13: DEMAND_SECTION has 4 rows .* node 3 is missing"),
        ("3 6\n", "2 6\n", "line 17: duplicate node 2, also on line 14"),
        ("3 6\n", "9 6\n", "line 14: node 9 is outside 1 to 5"),
        ("3 6\n", "3 -6\n", "line 14: customer 3 has demand -6"),
        ("3 6\n", "3 NaN\n", "line 14: the demand of node 3 is 'NaN'"),
        ("3 6\n", "3 1_0\n", "line 14: .*not a number"),
        ("3 6\n", "3 11\n", "line 14: customer 3 has demand 11, above the vehicle capacity 10"),
        ("3 6\n", "3 6 1\n", "line 14: DEMAND_SECTION needs"),
        ("1 0\n5 3", "1 2\n5 3", r"line 15: the depot \(1\) has demand 2"),
        ("3 30 60", "3 70 60", "line 22: customer 3 has ready time 70, after its due time 60"),
        ("3 30 60", "3 190 195", "line 22: customer 3 .* closes at 200.* 208"),
        ("3 8 25", "3 inf 25", "line 10: customer 3 has x coordinate inf"),
        ("DIMENSION : 5", "DIMENSION : 999999999999", "line 3: .*limit of 100,000"),
        ("VRPTW", "PDPTW", "line 2: .*pickups"),
        ("EUC_2D", "XRAY1", "line 6: EDGE_WEIGHT_TYPE 'XRAY1'"),
        ("CAPACITY : 10", "CAPACITY : 10 20", "line 5: .*mixed fleets"),
        ("CAPACITY : 10", "CAPACITY : 10\nCAPACITY : 9", "line 6: CAPACITY is given twice"),
        ("CAPACITY : 10", "CAPACITY : 10\nSERVICE_TIME : 9", "line 6: .*contradicts"),
        ("CAPACITY : 10\n", "", "capacity="),
        ("EOF", "BACKHAUL_SECTION\n1 0", "BACKHAUL_SECTION has 1 rows for DIMENSION 5"),
        ("EOF", "CAPACITY_SECTION\n1 5", "mixed fleets"),
        ("EOF", "BREAK : 30", "'BREAK 30' is not supported"),
        ("EOF", "EOF\n6 1 1", "after EOF"),
    ],
)
def test_vrplib_refusals(cases, saved, old, new, message):
    with pytest.raises(InputError, match=message):
        read(saved((cases / "shuffled_rows.vrp").read_text().replace(old, new)))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ("1 2 3 4 5", "line 4: .*has 5 values"),
        ("1 2 3 4 5 6\n7", "line 6: .*more than the 6"),
        ("1 2 3\n4 x 6", "line 6: travel from node 4 to node 2 is 'x'"),
        ("1 -2 3 4 5 6", "line 5: travel from node 3 to node 1 is '-2'"),
    ],
)
def test_broken_matrix(saved, values, message):
    with pytest.raises(InputError, match=message):
        read(saved(explicit("LOWER_ROW", values)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-2.75", "", "line 12: customer 2 has 6 values"),
        ("-2.75", "-2,75", "line 12: the x coordinate of customer 2 .*decimal point"),
        ("  3      0.4", "  2      0.4", "line 13: duplicate customer number 2"),
        ("  3   7.5", "  3", "expected the number of vehicles"),
        ("  3   7.5", "  0   7.5", "line 5: .*above 0"),
        ("READY TIME  DUE DATE", "DUE DATE  READY TIME", "line 8: expected the columns"),
    ],
)
def test_solomon_refusals(cases, saved, old, new, message):
    with pytest.raises(InputError, match=message):
        read(saved((cases / "decimals.txt").read_text().replace(old, new)))


def test_solomon_numbers_out_of_sequence_become_names(cases, saved):
    instance = read(saved((cases / "decimals.txt").read_text().replace("  3      0.4", " 30      0.4")))
    assert instance.stops == ("0", "1", "2", "30", "4")
    assert np.array_equal(instance.demand, [0, 2.5, 4, 3.5, 1.5])


def tsplib(kind, points, more=""):
    rows = "\n".join(f"{node} {point}" for node, point in enumerate(points, 1))
    return f"TYPE: TSP (M.~Somebody)\nEDGE_WEIGHT_TYPE: {kind}\n{more}\nNODE_COORD_SECTION\n{rows}"


@pytest.mark.parametrize(
    ("kind", "more", "points", "lengths"),
    [
        ("CEIL_2D", "", ["0 0", "3 4", "1 1 Old Town"], [5, 2]),
        ("ATT", "", ["0 0", "30 10", "30 11"], [10, 11]),
        ("FLOOR_2D", "", ["0 0", "3 4", "2 2"], [5, 2]),
        ("FLOOR_2D", "SCALE: 100", ["0 0", "0.29 0", "2 2"], [0.29, 2.82]),
        ("CEIL_2D", "SCALE: 10", ["0 0", "3 4", "2 2"], [5, 2.9]),
        ("EUC_2D", "SCALE: 100", ["0 0", "3 4", "2 2"], [5, 2.83]),
        ("EXACT_2D", "SCALE: 1000", ["0 0", "3 4", "2 2"], [5, 8**0.5]),
        # A degree is 111.3 km on TSPLIB's sphere, which adds 1 and cuts. -0.30 is half a degree.
        ("GEO", "", ["0 0", "1.00 0", "0 -0.30"], [112, 56]),
    ],
)
def test_distance_rules(saved, kind, more, points, lengths):
    assert read(saved(tsplib(kind, points, more))).travel.to_matrix()[0, 1:].tolist() == lengths


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (tsplib("EUC_2D", ["0 0 0", "1 1 1"]), {}, "and nothing else"),
        (tsplib("CEIL_2D", ["0 0", "1 1"]), {"rounding": "exact"}, "its own rounding"),
        (tsplib("GEO", ["0 0", "1 1"], "SCALE: 10"), {}, "SCALE is not supported"),
        (tsplib("EUC_2D", ["0 0", "1 1"]).replace("M.~Somebody", "with pickups"), {}, "pickups"),
        ("2\n0 1\n1 0\n0 9\n0", {}, "ends after 7 of the 8 numbers"),
        ("2\n0 1\n1 0\n0 9\n0 9\n5", {}, "line 6: has more than"),
        ("2\n0 1\n1 0\n0 9\n8 7\n# a remark", {}, "line 5: customer 1 has ready time 8"),
        ("999999\n0 1", {}, "past the limit"),
    ],
)
def test_tsplib_and_tsptw_refusals(saved, text, options, message):
    with pytest.raises(InputError, match=message):
        read(saved(text), **options)
