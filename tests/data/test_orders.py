"""Tables of orders as businesses keep them: with money, rules, and several orders at one place."""

import json
from pathlib import Path

import pandas as pd
import pytest

from routefold import InputError, read
from routefold.cli.main import main

FOLDER = Path(__file__).parents[1] / "cases" / "orders"
SOLVING = ["solver=ortools", "solver.solutions=50"]
WEIGHTS, COUNTS, PRICES = [0, 42, 35, 51], [0, 2, 1, 3], [0, "12.50", "8.90", "19.99"]
MATRIX = ",BASE,P1,P2\nBASE,0,11,17\nP1,12,0,8\nP2,16,7,0"
SHARED = [[0, 17, 11, 17], [16, 0, 7, 0], [12, 8, 0, 8], [16, 0, 7, 0]]  # for orders at P2, P1 and P2


def orders(columns):
    return pd.DataFrame({"name": ["Depot", "Inn", "Mill", "Farm"], "x": [0, 3, 6, 0], "y": [0, 4, 8, 9], **columns})


@pytest.mark.parametrize("case", json.loads((FOLDER / "cases.json").read_text()), ids=lambda case: case["file"])
def test_the_cases(case, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(FOLDER)
    code = main(["solve", f"instance={case['file']}", f"out={tmp_path}", *SOLVING, *case["keys"]])
    printed = "".join(capfd.readouterr())
    if "refusal" in case:
        assert code == 2 and case["refusal"] in printed
    else:
        assert code == 0 and f"feasible, cost {case['cost']:.4f}" in printed


@pytest.mark.parametrize(
    "money",
    [
        {"amount": PRICES},
        {"Amount": [0, 12.5, 8.9, 20]},
        {"Amount (EUR)": [0, 12, 9, 20]},
        {"amount_usd": [0, 12, 9, 20], "total_amount": [0, 12, 9, 20], "price per kg": COUNTS},
        {"Amount £": [0, 12, 9, 20]},
        {"Volume [CHF]": [0, 12, 9, 20]},
        {"amount": ["", "$12", "$9", "$20"]},
        {"amount": ["", "12 €", "9 €", "20 €"]},
    ],
    ids=str,
)
def test_money_is_never_the_load(money):
    assert read(orders(money | {"weight_kg": WEIGHTS}), capacity=90).demand.tolist() == WEIGHTS
    if money != {"Amount": [0, 12.5, 8.9, 20]}:
        assert not read(orders(money)).demand.any()
        with pytest.raises(InputError, match=r"columns\.demand="):
            read(orders(money), capacity=90)


def test_a_currency_in_the_row_of_units(saved):
    table = saved("name,x,y,amount,weight\n,,,€,kg\nDepot,0,0,0,0\nInn,3,4,12,42")
    assert read(table, capacity=90).demand.tolist() == [0, 42]


@pytest.mark.parametrize(
    "heading", ["item_count", "boxCount", "Amount (kg)", "amount", "volume_m3", "payload_kg", "size"]
)
def test_the_only_load(heading, caplog):
    assert read(orders({heading: COUNTS, "parcel_no": [0, 71, 72, 71]}), capacity=9).demand.tolist() == COUNTS
    assert ("not as money" in caplog.text) == (heading == "amount")


@pytest.mark.parametrize("count", ["quantity", "Qty", "pallets", "item_count", "amount", "Anzahl"])
@pytest.mark.parametrize("weight", ["weight_kg", "Total weight", "Gewicht", "unit_weight", "mass (kg)"])
def test_two_loads_are_a_question(count, weight):
    table = orders({count: COUNTS, weight: WEIGHTS})
    with pytest.raises(InputError, match=rf"(?=.*{count})(?=.*{weight[:4]}).*columns.(demand|quantity)="):
        read(table, capacity=90)
    assert read(table, capacity=90, columns={"demand": weight}).demand.tolist() == WEIGHTS


def test_two_loads_that_leave_no_question(caplog):
    assert read(orders({"qty": COUNTS, "parcels": COUNTS, "kg": [0] * 4}), capacity=9).demand.tolist() == COUNTS
    assert read(orders({"weight": WEIGHTS, "demand": COUNTS}), capacity=9).demand.tolist() == COUNTS
    assert "nothing limits 'weight'" in caplog.text


@pytest.mark.parametrize(
    ("headings", "cells", "rule"),
    [
        ("volume_m3|Volume (m³)|cbm|vol|m3|cubic_ft", [0, 1.5, 0.5, 2], "several kinds of load"),
        ("max_shift_hours|Shift length|maxWorkingTime|route_time_limit|max_km", ["", 8, "", ""], "limits"),
        ("shift_start", [8, "", "", ""], "limits"),
        ("max_stops", ["", 8, "", ""], "limits"),
        ("optional|is_optional|Can skip", [0, 0, 1, 0], "optional stops"),
        ("mandatory|required|must_serve", ["", "yes", "no", "yes"], "need no visit"),
        ("depot_id|Warehouse|homeDepot|hub name|DC", ["", "North", "South", "West"], "several depots"),
        ("Depot Name", ["", "N", "S", "S"], "several depots"),
        ("depot_id|depot_index", [0, 0, 1, 1], "several depots"),
    ],
)
def test_a_rule_is_refused_by_name(headings, cells, rule):
    for heading in headings.split("|"):
        table = orders({"weight_kg": WEIGHTS, heading: cells})
        with pytest.raises(InputError, match=rule) as refusal:
            read(table, capacity=90)
        assert f"columns.ignore=[{heading}]" in str(refusal.value)
        assert read(table, capacity=90, columns={"ignore": [heading]}).demand.tolist() == WEIGHTS


def test_a_second_depot_far_down_is_seen():
    table = pd.DataFrame({"x": range(700), "y": 1, "depot_id": ["D1"] * 699 + ["D2"]})
    with pytest.raises(InputError, match="'D1' and 'D2'"):
        read(table, depot=(0, 0))


@pytest.mark.parametrize("times", [{"due": [0, 20, 30, 40]}, {"window": ["0-0", "0-20", "5-30", "0-40"]}])
def test_a_depot_of_zeros_never_closes(times, caplog):
    assert read(orders(times)).due.tolist() == [float("inf"), 20, 30, 40]
    assert "no closing time" in caplog.text


def test_the_order_of_a_named_depot_is_left_out_aloud(caplog):
    instance = read(orders({"kg": [1, 2, 3, 4], "service": 5}).iloc[1:], capacity=9, depot="Mill")
    assert (instance.demand.tolist(), instance.service.tolist()) == ([0, 2, 4], [0, 5, 5])
    assert "demand 3 and service time 5 is left out" in caplog.text


def test_the_id_that_repeats_gives_way():
    table = pd.DataFrame({"customer_id": [7, 7, 8], "order_id": [1, 2, 3], "x": 1, "y": 1})
    assert read(table, depot=(0, 0)).stops == ("Depot", "1", "2", "3")


@pytest.mark.parametrize(
    "table",
    [
        "order_id,location_id\nR1,P2\nR2,P1\nR3,P2",
        "location_id\tdue\nP2\t99\nP1\t99\nP2\t99",
        "Order No,Site\nR1,P2\nR2,p1\nR3,P2",
        "id,customer\n1,P2\n2,P1\n3,P2",
        "id,name,node\n1,Al,P2\n2,Bo,P1\n3,Cy,P2",
        "order_id,location_id,qty\nR1,P2,0\n,BASE,0\nR2,P1,0\nR3,P2,0",
        "order_id,location_id,x,y\nR1,P2,1,1\nR2,P1,2,2\nR3,P2,1,1",
    ],
)
@pytest.mark.parametrize(
    "matrix", [MATRIX, "from,to,min\nP1,P2,8\nP2,P1,7\nBASE,P1,11\nBASE,P2,17\nP1,BASE,12\nP2,BASE,16"]
)
def test_orders_share_a_row_of_the_matrix(saved, table, matrix):
    options = {"capacity": 1} if "qty" in table else {}
    instance = read(saved(table), matrix=saved(matrix, "matrix.csv"), depot="BASE", **options)
    assert instance.travel.matrix.tolist() == SHARED


def test_locations_in_a_matrix_without_names(saved, caplog):
    matrix = saved("[[0,11,17],[12,0,8],[16,7,0]]", "matrix.json")
    numbered = saved("name,location_index\nDepot,0\nAl,2\nBo,1\nCy,2")
    assert read(numbered, matrix=matrix).travel.matrix.tolist() == SHARED and not caplog.text
    named = saved("id,address\nDepot,Yard\n1,High St\n2,Mill Rd\n3,High St")
    assert read(named, matrix=matrix).travel.matrix[0].tolist() == [0, 11, 17, 11]
    assert "columns.location=address confirms it" in caplog.text


def test_ids_and_locations_that_both_fit(saved, caplog):
    table, matrix = saved("id,location_id\n0,0\n1,2\n2,1"), saved(",0,1,2\n0,0,11,17\n1,12,0,8\n2,16,7,0", "m.csv")
    assert read(table, matrix=matrix).travel.matrix[0].tolist() == [0, 11, 17]
    assert "add columns.location=location_id" in caplog.text
    assert read(table, matrix=matrix, columns={"location": "location_id"}).travel.matrix[0].tolist() == [0, 17, 11]


@pytest.mark.parametrize(
    ("table", "matrix", "depot", "message"),
    [
        ("order_id,location_id\nR1,P2\nR2,P9\nR3,P2", MATRIX, "BASE", "'P1' is not a stop.*location_id"),
        ("order_id,location_id\nR1,P2\nR2,\nR3,P1", MATRIX, "BASE", "line 3.*has no location"),
        ("id,x,y\nP1,1,1\nP2,2,2", MATRIX, "BAZE", "depot='BAZE' names no stop"),
        ("id,x,y\nP1,1,1\nP2,2,2", "0,1,1\n1,0,1\n1,1,0", "BASE", "has no names"),
    ],
)
def test_locations_that_do_not_fit(saved, table, matrix, depot, message):
    with pytest.raises(InputError, match=message):
        read(saved(table), matrix=saved(matrix, "matrix.csv"), depot=depot)
