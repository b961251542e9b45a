"""Matrices from routing services, missing roads, and the stops that cannot be served."""

import json

import numpy as np
import pandas as pd
import pytest

from routefold import InputError, check, read
from routefold.data.plans.writing import write_instance

STOPS = "name,lat,lon,window\nDepot,52.0,4.0,08:00-18:00\nInn,52.1,4.0,\nMill,52.0,4.2,\n"
MINUTES = [[0, 10, 20], [11, 0, 30], [21, 31, 0]]
SECONDS, METRES = (np.array(MINUTES) * 60).tolist(), (np.array(MINUTES) * 500).tolist()
PLACES = [[4.0001, 52.0], [4.0, 52.1002], [4.2, 52.0]]
NAMES = ["Depot", "Inn", "Mill"]
PAIRS = [(NAMES[i], NAMES[j], MINUTES[i][j]) for i in range(3) for j in range(3) if i != j]


@pytest.fixture
def with_matrix(saved):
    def instance(matrix, **options):
        text = matrix if isinstance(matrix, str | pd.DataFrame) else json.dumps(matrix, indent=1)
        return read(saved(STOPS), matrix=saved(text, "matrix") if isinstance(text, str) else text, **options)

    return instance


def waypoints(order):
    points = [{"name": 'say "durations": [', "location": PLACES[stop]} for stop in order]
    return {"sources": points, "destinations": points}


def pairs(header, row):
    return "\n".join([header, *(row.format(a, b, minutes, 60 * minutes, minutes / 2) for a, b, minutes in PAIRS)])


@pytest.mark.parametrize(
    ("matrix", "options"),
    [
        ({"code": "Ok", "distances": METRES, "durations": SECONDS, **waypoints([0, 1, 2])}, {}),
        ({"durations": np.array(SECONDS)[::-1, ::-1].tolist(), **waypoints([2, 1, 0])}, {}),
        ({"code": "Ok", "distances": METRES}, {"speed": 30}),
        ({"code": "Ok", "distances": METRES, "durations": MINUTES}, {"speed": 30, "matrix_unit": "m"}),
        ({"distances": (np.array(MINUTES) / 2).tolist(), "metadata": {"query": {"units": "km"}}}, {"speed": 30}),
        ({"durations": MINUTES}, {"matrix_unit": "minutes"}),
        (MINUTES, {}),
        (SECONDS, {"matrix_unit": "seconds"}),
        ((np.array(MINUTES) / 60).tolist(), {"matrix_unit": "hours"}),
        (MINUTES, {"matrix_unit": "miles", "speed": 60 * 1.609344}),
        (pairs("from,to,minutes", "{0},{1},{2}"), {}),
        (pairs("from,to,duration\n,,s", "{0},{1},{3}").replace("Inn", "INN", 1), {}),
        (pairs("", "{0};{1};{2}"), {}),
        (pairs("honnan,hova,perc", "{0},{1},{2}"), {}),
        (pairs("km,Destination ID,Origin ID,duration_s", "{4},{1},{0},{3}"), {}),
        (pairs("src\tdst\tdistance_km", "{0}\t{1}\t{4}"), {"speed": 30}),
        (pd.DataFrame(PAIRS, columns=["from", "to", "time"]), {}),
    ],
)
def test_forms_and_units(with_matrix, matrix, options):
    assert with_matrix(matrix, **options).travel.matrix == pytest.approx(np.array(MINUTES))


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        ({"code": "TooBig", "message": "Too many table coordinates"}, {}, "the error 'Too many"),
        ({"error": {"code": 6004, "message": "Request parameters exceed " * 3 + "3500 routes"}}, {}, "3500 routes"),
        (str({"durations": SECONDS}), {}, "not JSON.*json.dump"),
        (str(json.dumps({"durations": SECONDS}).encode()), {}, "not JSON"),
        (json.dumps(json.dumps({"durations": SECONDS})), {}, "not JSON"),
        ({"code": "Ok", "durations": [[0, 600, -500], *SECONDS[1:]]}, {}, "from Depot to Mill is -500"),
        ([[0, 600, -1], *SECONDS[1:]], {}, "from Depot to Mill is -1"),
        ("0,10,-2.5\n11,0,30\n21,31,0", {}, "from Depot to Mill is -2.5"),
        ({"durations": SECONDS[:2]}, {}, "has 2 rows"),
        ({"durations": SECONDS * 50}, {}, "more than 3 rows"),
        ({"durations": [[0] * 10**4] * 3}, {}, "row 1 has 10000 values"),
        ({"durations": [[0, "x", 1]] * 3}, {}, "value 2 of row 1"),
        ({"durations": SECONDS, "junk": "x" * 10**6}, {}, "far more than"),
        ('{"a": ' + "[" * 10**5, {}, "not valid JSON"),
        (json.dumps({"durations": SECONDS})[:-9], {}, "cut short"),
        ({"durations": SECONDS, **waypoints([0, 0, 2])}, {}, "km from stop Inn"),
        ({"code": "Ok", "durations": SECONDS}, {"matrix_unit": "minutes"}, "in seconds by its format"),
        ({"distances": METRES}, {}, "need a speed"),
        ("km,Depot,Inn,Mill\nDepot,0,1,1\nInn,1,0,1\nMill,1,1,0", {}, "headed as km.*matrix_unit="),
        (pairs("from,to,min", "{0},{1},{2}") + "\nInn,Mill,5", {}, "from Inn to Mill is given twice"),
        (pairs("from,to,min", "{0},{1},{2}") + "\nInn,Farm,5", {}, "line 8: 'Farm'"),
        (pairs("from,to,time am,time pm", "{0},{1},{2},{2}"), {}, "needs one column of travel times"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals(with_matrix, matrix, options, message):
    with pytest.raises(InputError, match=message):
        with_matrix(matrix, **options)


@pytest.mark.parametrize(
    "matrix",
    [
        {"code": "Ok", "durations": [[0, 600, -3], *SECONDS[1:]]},
        [[0, 10, -0.1], *MINUTES[1:]],
        "0,10,-0.1\n11,0,30\n21,31,0",
        pairs("from,to,min", "{0},{1},{2}").replace("20", "-0.1"),
        pd.DataFrame([[0, 10, -0.1], *MINUTES[1:]]),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_a_small_negative_leg_is_0(with_matrix, caplog, matrix):
    assert with_matrix(matrix).travel.matrix.tolist() == [[0, 10, 0], *MINUTES[1:]]
    assert "small negative legs (1," in caplog.text


@pytest.mark.parametrize("service", ["OSRM", "openrouteservice", "silent"])
@pytest.mark.parametrize(("km", "warned"), [(0.7, False), (10, True)])
def test_a_stop_that_is_moved_towards_another(saved, caplog, service, km, warned):
    asked = [[4.0, 52.0], [4.0, 52.1], [4.0, 52.1 + 1.1 * km / 111.2]]
    points = [{"location": place} for place in (asked[0], [4.0, 52.1 + km / 111.2], asked[2])]
    reply = {"durations": SECONDS, "sources": points, "destinations": points}
    if service == "OSRM":
        for point, metres in zip(points, (0, 1000 * km, 0)):
            point["distance"] = metres
    elif service == "openrouteservice":
        reply["metadata"] = {"query": {"locations": asked}}
    table = pd.DataFrame(asked, columns=["lon", "lat"]).assign(name=NAMES)
    if service == "silent" and warned:
        with pytest.raises(InputError, match="km from stop Inn"):
            read(table, matrix=saved(json.dumps(reply)))
        return
    assert read(table, matrix=saved(json.dumps(reply))).travel.matrix.tolist() == MINUTES
    assert ("Inn by 10.0 km" in caplog.text) == bool(caplog.text) == warned


def test_straight_lines_in_a_reply_are_pointed_out(with_matrix, caplog):
    with_matrix({"code": "Ok", "durations": SECONDS, "fallback_speed_cells": []})
    assert not caplog.text
    with_matrix({"code": "Ok", "fallback_speed_cells": [[0, 1], [1, 0]], "durations": SECONDS})
    assert "no road for 2 of the legs" in caplog.text


def test_a_matrix_without_a_unit_beside_clock_times_says_how_it_is_read(with_matrix, caplog):
    with_matrix(MINUTES, matrix_unit="minutes")
    assert not caplog.text
    with_matrix(MINUTES)
    assert "read as minutes" in caplog.text and "matrix_unit=" in caplog.text


@pytest.mark.parametrize("cell", ["", "inf", "NULL", "NaN", "#N/A", "-", "999", "99999", "1e9", "2147483647", "1e308"])
@pytest.mark.parametrize(
    "layout", ["0,10,{0}\n{0},0,7\n21,31,0", ",Depot,Inn,Mill\nDepot,0,10,{0}\nInn,11,,7\nMill,21,{0},"]
)
def test_marks_for_no_road(with_matrix, caplog, cell, layout):
    instance = with_matrix(layout.format(cell))
    assert instance.travel.missing_roads() == 2 and instance.travel.longest() <= 31
    assert "no road on 2 of the 6 legs" in caplog.text
    assert "no_road" in [violation.kind for violation in check(instance, [[2], [1]]).violations]


def test_a_long_road_is_a_road(saved):
    metres = np.array([[0, 120000, 120010], [120000, 0, 12], [99999, 12, 0]])
    assert read(saved("name,demand\nDepot,0\nInn,1\nMill,1"), capacity=2, matrix=metres).travel.missing_roads() == 0


@pytest.mark.parametrize("matrix", ["0,,\n10,0,\n20,30,0", "from,to,min\nDepot,Inn,10\nMill,Depot,20\nInn,Mill,30"])
def test_half_a_matrix_is_mirrored(with_matrix, caplog, matrix):
    assert with_matrix(matrix).travel.matrix.tolist() == [[0, 10, 20], [10, 0, 30], [20, 30, 0]]
    assert "one direction only" in caplog.text


def test_one_reply_gives_times_and_distances(saved, tmp_path):
    metres = [[0, 5, 6], [7, 0, None], [8, 9, 0]]
    reply = saved(json.dumps({"durations": SECONDS, "distances": metres}), "reply.json")
    instance = read(saved(STOPS), matrix=reply, distances=reply, open_routes=True)
    assert instance.travel.matrix.tolist() == [[0, 10, 20], [0, 0, np.inf], [0, 31, 0]]
    assert check(instance, [[2, 1]]).cost == 15
    with pytest.raises(InputError, match="one matrix"):
        write_instance(tmp_path / "two.vrp", instance)


def test_open_routes_and_missing_roads_survive_writing(with_matrix, cases, tmp_path):
    for instance in (
        with_matrix("0,1,\n1,0,1\n1,1,0", open_routes=True),
        read(cases / "decimals.txt", open_routes=True),
    ):
        write_instance(tmp_path / "open.vrp", instance)
        assert read(tmp_path / "open.vrp").digest() == instance.digest()


def test_impossible_stops_are_listed_together_or_left_out(saved, caplog):
    table = saved("demand,ready,due\n0,0,100\n9,0,\n1,0,2\n1,0,\n1,0,\n1,0,")
    matrix = np.full((6, 6), 5.0)
    matrix[:, 4:] = np.inf
    matrix[1, 4] = 1  # the only way there leads past a stop that is too heavy
    with pytest.raises(InputError, match=r"(?s)4 customers.*line 3.*line 4.*line 7.*line 6.*matrix_unit.*skip_imp"):
        read(table, capacity=5, matrix=matrix)
    instance = read(table, capacity=5, matrix=matrix, skip_impossible=True)
    assert instance.stops == ("0", "3")
    assert [(stop, reason[:12]) for stop, reason in instance.left_out] == [
        ("1", "has demand 9"),
        ("2", "cannot be re"),
        ("5", "has no road "),
        ("4", "has no road "),
    ]
    assert "left out: customer 1 has demand 9" in caplog.text
