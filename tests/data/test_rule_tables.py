"""Pickups, skills, assigned vehicles, wages and limits on stops, as tables give them."""

import json
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest

from routefold import InputError, check, read
from routefold.data.drafts.options import ReadOptions
from routefold.data.reading import describe
from tests.fleets import optimum

VANS = {"id": ["A", "B", "C"], "type": ["van", "van", "Cool truck"], "capacity_kg": 90}


def orders(**columns):
    """A depot and three orders. Each column gives the orders' cells."""
    places = {"name": ["Depot", "Al", "Bo", "Cy"], "x": [0, 3, 6, 0], "y": [0, 4, 8, 5]}
    return pd.DataFrame(places | {heading: [None, *cells] for heading, cells in columns.items()}, dtype=object)


def carried(instance):
    """Deliveries and pickups, with a row for each load."""
    return instance.fleet.loads[1:].T.tolist(), instance.fleet.pickups[1:].T.tolist()


def allowed(instance):
    """For each order, the vehicles with which the checker finds no fault in serving it."""
    fleet = instance.fleet
    names = []
    for node in range(1, instance.nodes):
        alone = instance.only(np.array([0, node]))
        names.append("".join(fleet.vehicle_name(k) for k in range(fleet.size) if check(alone, [[1]], [k]).feasible))
    return names


def test_the_six_days_have_their_optima(cases):
    folder = cases / "rules"
    listed = json.loads((folder / "cases.json").read_text())
    for case in listed:
        keys = dict(key.split("=") for key in case["keys"])
        day = read(folder / case["file"], fleet=folder / keys["fleet"], deliveries_first="deliveries_first" in keys)
        assert optimum(day) == pytest.approx(case["cost"], abs=1e-4), case["file"]
    assert len(listed) == 6


def test_files_that_users_brought(cases):
    def day(name):
        return read(cases / f"rules/{name}.csv", fleet=cases / f"rules/{name}.fleet.csv")

    assert optimum(day("pickup_under_order_type")) == pytest.approx(84.1944, abs=1e-4)
    with pytest.raises(InputError, match=r"line 4: .*refrigerated_required"):
        day("order_needs_a_vehicle")


def test_every_container_gives_the_same_day(cases, tmp_path):
    files = cases / "rules/all.csv", cases / "rules/all.fleet.csv"
    digest, (stops, vans) = read(files[0], fleet=files[1]).digest(), map(pd.read_csv, files)
    book = openpyxl.Workbook()
    for name, frame in (("Orders", stops), ("Vehicles", vans)):
        sheet = book.create_sheet(name)
        for row in (frame.columns, *frame.fillna("").to_numpy()):
            sheet.append(list(row))
    book.save(tmp_path / "day.xlsx")
    assert read(tmp_path / "day.xlsx", fleet=tmp_path / "day.xlsx").digest() == digest
    assert read(stops, fleet=vans).digest() == digest
    for holder in (list, set, np.array):
        cells = [[holder(cell.split("|")) if cell else None for cell in t.skills.fillna("")] for t in (stops, vans)]
        listed = [table.assign(skills=skills) for table, skills in zip((stops, vans), cells)]
        assert read(listed[0], fleet=listed[1].to_dict("records")).digest() == digest


@pytest.mark.parametrize("keys", [{"capacity": 90}, {"fleet": VANS}])
@pytest.mark.parametrize(
    "headings",
    "delivery_kg,pickup_kg|demand,pickup|Delivery,Pick-up|Delivery (kg),Pickup (kg)|deliveries,pickups|"
    "linehaul,backhaul|demand_linehaul,demand_backhaul|dropoff_weight,pickup_weight|deliveryAmount,pickupAmount|"
    "weight_kg,return_kg|delivery,collection|Liefermenge,Abholmenge|qty_to_deliver,qty_to_pick_up|deliverykg,pickupkg|"
    "Delivery weight [g],Pickup weight [g]|net weight,pickup_kg|demand,collect_qty".split("|"),
)
def test_pickups_beside_deliveries(headings, keys):
    table = orders(**dict(zip(headings.split(","), ([40, None, 7], [None, 25, 9]))))
    assert carried(read(table, **keys)) == ([[40, 0, 7]], [[0, 25, 9]])
    assert carried(read(table[table.columns[::-1]], **keys)) == ([[40, 0, 7]], [[0, 25, 9]])


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        (
            "type|order_type|Stop Type|activity|kind|pickup_or_delivery|service|task",
            ["Delivery", "Pick up", "drop-off"],
        ),
        ("type|job_type", ["", "collection", "customer"]),
        ("type|direction|P/D", ["D", "P", "D"]),
        ("flow", ["outbound", "inbound", ""]),
        ("is_pickup|pickup|Pickup?|backhaul|is_return", ["no", "yes", ""]),
        ("is_pickup|pickup_flag|pickup", [0, 1, 0]),
        ("isPickup", [False, True, False]),
    ],
)
def test_orders_that_are_marked_as_pickups(headings, cells):
    for heading in headings.split("|"):
        day = read(orders(kg=[40, 25, 7], **{heading: cells}), capacity=90)
        assert carried(day) == ([[40, 0, 7]], [[0, 25, 0]]), heading


def test_a_mark_far_down_is_seen():
    table = pd.DataFrame({"x": range(700), "y": 1, "kg": 2, "order_type": ["delivery"] * 699 + ["pickup"]})
    assert read(table, depot=(0, 0), capacity=9).fleet.pickups[:, 0].nonzero()[0].tolist() == [700]


def test_pickups_of_several_loads_and_units():
    fleet = {"capacity_m3": [5], "capacity_t": 1, "pallets": 4}
    table = orders(pickup_l=[0, 500, 0], delivery_kg=[1, 2, 3], delivery_m3=[1, 0, 2], pickup_t=[0.5, 0, 0])
    day = read(table.assign(pickup_pallets=[0, 0, 0, 2]), fleet=fleet)
    assert carried(day) == ([[1, 2, 3], [1, 0, 2], [0, 0, 0]], [[500, 0, 0], [0, 0.5, 0], [0, 0, 2]])
    assert day.fleet.types[0].capacity == (1000, 5, 4)
    marked = read(orders(kg=[1, 2, 3], m3=[1, 4, 2], type=["", "pickup", ""]), fleet=fleet)
    assert carried(marked) == ([[1, 0, 3], [1, 0, 2]], [[0, 2, 0], [0, 4, 0]])


@pytest.mark.parametrize("keys", [{"capacity": 90}, {"fleet": VANS}, {"fleet": {"capacity": [90]}}])
def test_a_day_of_pickups_alone(keys):
    assert carried(read(orders(pickup_kg=[4, 5, 6]), **keys)) == ([[0, 0, 0]], [[4, 5, 6]])
    assert carried(read(orders(back=[4, 5, 6]), columns={"pickup": "back"}, **keys)) == ([[0, 0, 0]], [[4, 5, 6]])


def test_roles_that_the_user_names():
    table = orders(
        a=[1, 2, 3], b=[4, 5, 6], c=[7, 0, 0], d=[0, 0, 1], e=["p", "", ""], f=["", "A", ""], g=["", "x", ""]
    )
    fleet = {"id": ["A", "B"], "m": 9, "n": 9, "o": ["p", ""], "q": 30, "r": 2}
    roles = {"capacity": ["m", "n"], "skills": "o", "cost_per_hour": "q", "max_stops": "r"}
    columns = {"demand": ["a", "b"], "pickup": ["d", "c"], "skills": "e", "vehicle": "f", "ignore": ["g"]}
    day = read(table, fleet=fleet, columns=columns, fleet_columns=roles)
    assert carried(day) == ([[1, 2, 3], [4, 5, 6]], [[0, 0, 1], [7, 0, 0]])
    assert allowed(day) == ["A", "A", "AB"]
    assert (day.fleet.types[0].duration_cost, day.fleet.types[0].max_stops) == (0.5, 2)
    marked = read(table[["x", "y", "a", "g"]], capacity=9, columns={"demand": "a", "is_pickup": "g"})
    assert carried(marked) == ([[1, 0, 3]], [[0, 2, 0]])


def test_a_stop_with_a_pickup_is_no_depot():
    table = orders(delivery_kg=[0, 1, 2], pickup_kg=[5, 0, 0]).iloc[1:]
    with pytest.raises(InputError, match="the first has pickup 5"):
        read(table, capacity=9)
    assert read(table, fleet={"capacity_kg": [9], "start_x": 3, "start_y": 4}).customers == 3


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"pickup_lat": [1, 2, 3], "pickup_lon": [1, 2, 3]}, "paired pickups"),
        ({"pickup_location": [1, 2, 3], "delivery_location": [2, 3, 1]}, "paired pickups"),
        ({"pickup_id": [0, 1, 0]}, "paired pickups"),
        ({"type": ["pickup", "delivery", ""], "pair_id": [1, 1, None]}, "'pair_id' .*paired pickups"),
        ({"type": ["pickup", "delivery", ""], "request_id": ["r1", "r1", "r2"]}, "'request_id' .*paired pickups"),
        ({"type": ["pickup"] * 3, "dropoff_address": ["a", "b", "c"]}, "'dropoff_address' .*paired pickups"),
        ({"demand": [1, -1, 0], "pickup": [0, 2, 0], "delivery": [3, 0, 0]}, "both .* could be the demand"),
        ({"order_type": ["pickup", "pickup & delivery", ""]}, "row 3: .*neither pickup nor delivery"),
        ({"order_type": ["pickup", "", ""], "pickup_kg": [2, 0, 0]}, "row 2: .*marks a pickup, but 'kg' has"),
        ({"delivery_method": ["pickup", "courier", ""]}, "columns.is_pickup=delivery_method"),
        ({"pickup_m3": [1, 0, 2]}, "'pickup_m3' .*no capacity limits"),
        ({"pickup_kg": [1, -4, 2]}, "row 3: customer Bo has pickup -4"),
        ({"pickup_kg": [1, 95, 2]}, "row 3: customer Bo has a pickup of 95, above the capacity 90"),
        ({"pickup_kg": [1, "some", 2]}, "row 3: .*'some', which is not a number"),
        ({"skills": ["", "lift", ""]}, "'skills' holds 'lift', but skills need fleet="),
        ({"assigned_vehicle": ["", "A", ""]}, "row 3: .*no fleet= that lists them"),
    ],
)
def test_refusals_without_a_fleet(columns, message):
    with pytest.raises(InputError, match=message):
        read(orders(kg=[4, 5, 6], **columns), capacity=90)


def test_deliveries_first_is_never_idle_in_silence(caplog, cases):
    table = orders(delivery_kg=[4, 0, 6], pickup_kg=[0, 5, 0])
    assert check(read(table, capacity=90), [[1, 2, 3]]).feasible
    day = read(table, capacity=90, deliveries_first=True)
    assert [check(day, [route]).feasible for route in ([1, 2, 3], [1, 3, 2])] == [False, True]
    assert not caplog.text
    for source in (orders(kg=[4, 5, 6]), cases / "decimals.txt"):
        with pytest.raises(InputError, match="deliveries_first= would have no effect"):
            read(source, capacity=90, deliveries_first=True)
    assert read(table.assign(pickup_kg=0), capacity=90, deliveries_first=True).fleet is None
    assert "deliveries_first=true changes nothing" in caplog.text
    read(table.assign(pickup_kg=[0, 1, 1, 1]), capacity=90, deliveries_first=True)
    assert "no two share a route" in caplog.text


@pytest.mark.parametrize(
    ("needs", "has"),
    [
        ({"skills": ["lift", "cold|lift", ""]}, {"skills": ["", "lift", "cold|lift"]}),
        ({"Required Skills": ["LIFT", "Cold, Lift", "none"]}, {"Capabilities": ["-", "lift;gps", "lift + cold"]}),
        ({"skills_required": ["tail lift", "cold/Tail-Lift", "n/a"]}, {"equipment": [None, "tail_lift", "all"]}),
        ({"skill": ["lift", "cold lift", ""]}, {"driver_skills": ["", "lift", "lift cold"]}),
        ({"skills": [1, "1 2", 0]}, {"skills": [0, 1.0, "[2, 1]"]}),
        ({"skills": [1, "0|1", ""]}, {"skills": ["", 1, "0,1"]}),
        ({"skill_1": ["lift", "cold", ""], "skill_2": ["", "lift", ""]}, {"tags": ["", "lift", "lift and cold"]}),
        ({"requirements": ["lift", "cold|lift", ""]}, {"has_lift": [0, 1, 1], "cold": ["no", "no", "yes"]}),
        ({"needs_lift": ["y", "y", "n"], "cold_required": [0, 1, 0]}, {"features": ["", "lift", "cold|lift"]}),
        (
            {"Lift": [True, True, False], "is_refrigerated": [0, 1, 0]},
            {"lift": ["", "x", "x"], "Refrigerated": [0, 0, 1]},
        ),
        ({"handling": ["lift", "cold, lift", ""]}, {"skills": ["", "lift", "cold|lift"]}),
        ({"skills": ["吊", "冷,吊", ""]}, {"skills": ["", "吊", "吊|冷"]}),
    ],
)
def test_skills(needs, has):
    assert allowed(read(orders(kg=[4, 5, 6], **needs), fleet=VANS | has)) == ["BC", "C", "ABC"]


@pytest.mark.parametrize(
    ("columns", "vehicles"),
    [
        ({"assigned_vehicle": ["b", "", "A|C"]}, ["B", "ABC", "AC"]),
        ({"vehicle_id": ["B", "any", "A, C"]}, ["B", "ABC", "AC"]),
        ({"allowedvehicles": ["A B", "C", "A or C"]}, ["AB", "C", "AC"]),
        ({"Required vehicle type": ["Van", "cool truck", "van|cool truck"]}, ["AB", "C", "ABC"]),
        ({"vehicle_type": ["van", "", ""], "excluded_vehicles": ["A", "C", ""]}, ["B", "AB", "ABC"]),
        ({"assigned_driver": ["Jo", "Mo", ""]}, ["AC", "B", "ABC"]),
        ({"preferred_vehicle": ["A", "", ""], "vehicle": ["X7", "", ""]}, ["ABC"] * 3),
    ],
)
def test_assigned_vehicles(columns, vehicles):
    assert allowed(read(orders(kg=[4, 5, 6], **columns), fleet=VANS | {"driver": ["Jo", "Mo", "Jo"]})) == vehicles


def test_many_lists_of_vehicles_take_a_skill_for_each_vehicle():
    lists = np.random.default_rng(0).random((300, 9)) < 0.5
    lists[~lists.any(axis=1)] = True
    cells = ["|".join(f"V{k}" for k in np.flatnonzero(row)) for row in lists]
    table = pd.DataFrame({"x": range(300), "y": 1, "allowed_vehicles": cells})
    fleet = read(table, depot=(0, 0), fleet={"id": [f"V{k}" for k in range(9)]}).fleet
    assert len(fleet.skill_names) == 9
    assert np.array_equal(~fleet.barred[1:, fleet.groups], lists)


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        ({"skills": ["", "crane", ""]}, "needs the skill 'crane', which no vehicle has"),
        ({"skills": ["", "cold|lift", ""]}, "needs the skill 'cold' and the skill 'lift', and no vehicle has all"),
        ({"skills": ["", "cold", ""], "pickup_kg": [0, 50, 0]}, "needs the skill 'cold' and has a pickup of 50, above"),
        ({"hazmat": ["", "yes", ""]}, "needs the skill 'hazmat'"),
        ({"assigned_vehicle": ["B", "A", ""]}, "needs vehicle A, which is not available"),
        ({"assigned_vehicle": ["B", "Z", ""]}, "needs vehicle z, which is not available"),
    ],
)
def test_an_order_that_no_vehicle_may_serve_is_named(columns, reason):
    fleet = VANS | {"capacity_kg": [90, 90, 30], "skills": ["crane", "lift", "cold"], "available": [0, 1, 1]}
    table = orders(kg=[4, 5, 6], **columns)
    with pytest.raises(InputError, match=f"row 3: customer Bo {reason}"):
        read(table, fleet=fleet)
    day = read(table, fleet=fleet, skip_impossible=True)
    assert ([each.stop for each in day.left_out], day.stops) == (["Bo"], ("Depot", "Al", "Cy"))


def test_what_is_ignored_or_only_a_remark_adds_no_rule(caplog):
    plain = read(orders(kg=[4, 5, 6]), fleet=VANS).digest()
    table = orders(kg=[4, 5, 6], pickup_kg=[1, 2, 3], skills=["a", "", ""], refrigerated_required=[0, 1, 0])
    more = {"refrigerated": ["yes", "no", "no"], "cost_per_hour": 30, "max_stops": 1}
    ignored = {"columns": {"ignore": ["pickup_kg", "skills"]}, "fleet_columns": {"ignore": list(more)}}
    assert read(table, fleet=VANS | more, **ignored).digest() == plain
    remarks = orders(kg=[4, 5, 6], signature_required=[1, 0, 1], tags=["vip", "", ""], notes=["pickup", "", ""])
    assert read(remarks, fleet=VANS | {"skills": ["a", "", ""], "max_stops": 0, "cost_per_hour": 0}).digest() == plain
    assert "not used: 'signature_required', 'tags', 'notes'" in caplog.text
    assert "no order needs a skill, so 'skills'" in caplog.text


@pytest.mark.parametrize(
    ("times", "keys", "wage", "rate", "is_sure"),
    [
        ({"window": ["08:00-12:00"] * 3}, {}, {"cost_per_hour": "€45"}, 0.75, True),
        ({"service_min": [5, 5, 5]}, {}, {"cost_per_minute": 2}, 2, True),
        ({"due (h)": [30, 40, 50]}, {}, {"cost_per_hour": 45}, 45, True),
        ({"service (s)": [5, 5, 5]}, {}, {"hourly_rate": 36}, 0.01, True),
        ({"due": [3000, 4000, 5000]}, {"time_unit": "seconds"}, {"cost_per_second": 0.01}, 0.6, True),
        ({}, {"time_unit": "minutes"}, {"cost_per_hour": 45}, 0.75, True),
        ({}, {"matrix": np.full((4, 4), 600), "matrix_unit": "seconds"}, {"cost_per_hour": 45}, 0.75, True),
        ({}, {"coordinates": "degrees", "speed": 30}, {"cost_per_hour": 45}, 0.75, True),
        ({}, {}, {"cost_per_hour": 45}, 0.75, False),
        ({"due": [30, 40, 50]}, {}, {"cost_per_hour": 45}, 0.75, False),
        ({}, {"matrix": np.full((4, 4), 600)}, {"cost_per_hour": 45}, 0.75, False),
        ({}, {}, {"time_cost": 3}, 3, False),
    ],
)
def test_wages_go_by_the_unit_of_time(times, keys, wage, rate, is_sure, caplog):
    day = read(orders(kg=[4, 5, 6], **times), fleet=VANS | wage, **keys)
    assert day.fleet.types[0].duration_cost == pytest.approx(rate)
    assert (repr(next(iter(wage))) not in caplog.text) == is_sure


def test_a_missing_wage_and_a_misspelt_skill_are_told(caplog):
    fleet = VANS | {"cost_per_hour": [30, "", 30], "skills": ["lift.", "lfit", ""]}
    assert allowed(read(orders(kg=[4, 5, 6], skills=["lift", "", ""]), fleet=fleet))[0] == "A"
    assert "'cost_per_hour' is empty for some vehicles" in caplog.text and "no order needs 'lfit'" in caplog.text


def test_limits_on_stops():
    table = orders(kg=[4, 5, 6])
    assert [kind.max_stops for kind in read(table, fleet=VANS | {"max_stops": [2, "", 9]}).fleet.types] == [
        2,
        math.inf,
        9,
    ]
    assert not check(read(table.assign(max_stops=2), capacity=90), [[1, 2, 3]]).feasible
    for cells, message in (([2, 2.5, 1], "row 2: .*not a whole number"), ([2, 0, 1], "row 2: .*allows no route")):
        with pytest.raises(InputError, match=message):
            read(table, fleet=VANS | {"max_stops": cells})


def test_the_summary_tells_of_every_rule(cases):
    options = ReadOptions(fleet=cases / "rules/all.fleet.csv")
    summary = "\n".join(describe(cases / "rules/all.csv", None, options).summary)
    for told in (
        "deliveries 144, pickups 163",
        "45 an hour",
        "max_stops 3",
        "cold (2 stops, 2 vehicles)",
        "in any order",
    ):
        assert told in summary
