"""Tables of vehicles, and the orders that go with them."""

import json
import math
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

from routefold import InputError, check, read
from routefold.data.datasets import Files
from routefold.data.drafts.options import ReadOptions
from routefold.data.reading import describe
from routefold.data.tables.headings import fleet_role
from tests.fleets import optimum

ORDERS = "name,x,y,weight_kg,volume_m3\nDepot,0,0,0,0\nAl,3,4,40,0.5\nBo,6,8,70,2\n"
WEIGHTS = "name,x,y,weight_kg\nDepot,0,0,0\nAl,3,4,40\nBo,6,8,70\n"
TIMED = "name,x,y,kg,ready,due\nDepot,0,0,0,,\nAl,3,4,40,09:00,11:00\nBo,6,8,70,,\n"
DEGREES = "name,lat,lon,kg\nDepot,52,4,0\nAl,53,4,40\n"
TWO = "name,x,y,kg,depot_id\nAl,3,4,40,North\nBo,6,8,70,\nCy,1,1,5,south\n"
VANS = "id,capacity_kg,depot,start_x,start_y\nA,100,North,0,10\nB,100,South,0,0\n"


@pytest.fixture
def day(saved):
    return lambda orders, fleet, **keys: read(saved(orders, "orders.csv"), fleet=saved(fleet, "vans.csv"), **keys)


def van(instance):
    return instance.fleet.types[0]


def test_the_six_cases_have_their_optima(cases):
    folder = cases / "fleets"
    listed = json.loads((folder / "cases.json").read_text())
    for case in listed:
        instance = read(folder / case["file"], fleet=folder / case["keys"][0].removeprefix("fleet="))
        assert optimum(instance) == pytest.approx(case["cost"], abs=1e-4), case["file"]
    assert len(listed) == 6


@pytest.mark.parametrize(
    ("role", "headings"),
    {
        "id": "vehicle_id|Vehicle|VehicleID|vehicle no|Van name|license_plate|Registration|truck_number",
        "type": "vehicle_type|Type|vehicleclass|Model|type_name",
        "count": "count|Number of vehicles|num_vehicles|qty|fleet size|num_available|vehicle_count|Anzahl",
        "available": "is_available|Available|active|status|in service",
        "capacity": "capacity_kg|weight_capacity|volume_capacity|cap_weight|capacity_ton|capacity_m3|Capacity|"
        "Payload (kg)|max load|Max. volume (m³)|pallets|MaxWeight|Nutzlast|pallet spaces|capacity_units",
        "fixed_cost": "fixed_cost|FixedCost|Daily cost (€)|cost per day|day rate|Fixkosten|vehicle_cost|fixed_cost_usd",
        "cost_per_distance": "cost_per_km|cost_per_distance|€/km|Cost per mile|variable_cost|rate_per_km|costperkm",
        "depot": "depot|depot_id|Home depot|start_location|Warehouse|start_depot|base",
        "latitude": "start_lat|depot_latitude|lat|StartLatitude",
        "x": "start_x|depot_x|x",
        "end_longitude": "end_lon",
        "shift_start": "shift_start|shift_start_time|Start time|available_from|tw_start|earliest_start|start_hour",
        "shift_end": "shift_end|shift_end_time|available until|End|latest_return",
        "max_duration": "max_duration|max_working_hours|Shift length (h)|max_route_time|max_hours_per_day|shift_hours",
        "max_distance": "max_distance|max_distance_km|Range|range (miles)|maxkm|max_route_length|daily km limit",
        "cost_per_hour": "cost_per_hour|Hourly rate|€/h|wage_per_hour|driver cost (EUR/hr)|costperhour|Stundenlohn|"
        "cost_per_minute|hourly_wage|time_cost|unit_duration_cost",
        "max_stops": "max_stops|MaxStops|maxstops|stop_limit|Max. orders per route|max_number_of_jobs|max_tasks",
        None: "fuel_capacity|wage|min_cost|charge_time|labor_hours|overtime_cost_per_hour|"
        "waiting cost per hour|min_stops|year|mileage_km|current_lat|cost per 100 km|max_length_m|driver",
    }.items(),
)
def test_headings(role, headings):
    assert {heading: fleet_role(heading) for heading in headings.split("|")} == dict.fromkeys(headings.split("|"), role)


@pytest.mark.parametrize(
    "fleet",
    [
        "capacity_kg,capacity_m3\n1100,2.5",
        "volume_capacity,cap_weight\n2.5,1100",
        "Van;Payload (t);Volume (l)\nA;1,1;2500",
        "Our vans\n\ntype,count,capacity_ton,max volume\n,,,m3\nvan,1,1.1,2.5",
        "id\tpayload\tcapacity\nA\t1.1 t\t2500 l",
    ],
)
def test_loads_meet_their_capacities_by_name_or_unit(day, fleet):
    fleet = day(ORDERS, fleet).fleet
    assert dict(zip(fleet.load_names, fleet.types[0].capacity)) == {"weight_kg": 1100, "volume_m3": 2.5}
    assert dict(zip(fleet.load_names, fleet.loads[2])) == {"weight_kg": 70, "volume_m3": 2}


def test_loads_of_other_names(day, caplog):
    orders = "name,x,y,pallets,frozen,qty\nDepot,0,0,0,0,0\nAl,3,4,1,2,3"
    assert day(orders, "capacity_frozen,pallet spaces\n5,6").fleet.load_names == ("pallets", "frozen")
    assert "nothing limits 'qty'" in caplog.text
    named = {"columns": {"demand": ["qty", "frozen"]}, "fleet_columns": {"capacity": ["b", "a"]}}
    instance = day(orders, "id,a,b\nV,5,6", **named)
    assert (instance.fleet.loads[1].tolist(), van(instance).capacity) == ([3, 2], (6, 5))
    assert van(day(WEIGHTS, "capacity_lbs,capacity_m3\n1000,4")).capacity == (453.59237,)
    assert "'capacity_m3' is not used" in caplog.text


def test_types_counts_and_availability(day):
    fleet = "type,count,capacity,fixed cost,cost_per_distance,is_available\nvan,2,80,€10,1,yes\nold,3,90,5,,no\n"
    instance = day(WEIGHTS, fleet + "lorry,1,200,€ 45,1.5,TRUE")
    assert [instance.fleet.vehicle_name(k) for k in range(instance.vehicles)] == ["van 1", "van 2", "lorry"]
    assert check(instance, [[1, 2]], [2]).cost == 45 + 1.5 * 20


def test_a_fleet_in_memory_or_in_a_workbook(day, saved, tmp_path):
    rows = [{"id": "A", "capacity_kg": 80, "max_duration": 90}, {"id": "B", "capacity_kg": 120}]
    digest, frame = day(WEIGHTS, "id,capacity_kg,max_duration\nA,80,90\nB,120,").digest(), pd.DataFrame(rows)
    for fleet in (rows, frame, frame.set_index("id"), frame.to_dict("list")):
        assert read(saved(WEIGHTS), fleet=fleet).digest() == digest
    book = openpyxl.Workbook()
    for line in WEIGHTS.split():
        book.active.append(line.split(","))
    sheet = book.create_sheet("Vehicles")
    for row in (["id", "capacity (kg)", "max_duration"], ["A", 80, 90], ["B", 120]):
        sheet.append(row)
    book.save(path := tmp_path / "day.xlsx")
    assert read(path, fleet=path).digest() == read(saved(WEIGHTS), fleet=path).digest() == digest


@pytest.mark.parametrize(
    ("orders", "fleet"),
    [
        (TWO, VANS),
        (TWO.replace("depot_id", "Depot"), VANS),
        (TWO + "South,0,0,0,\nNorth,0,10,0,", "id,capacity_kg,home depot\nA,100,North\nB,100,South"),
        (TWO + "Depot South,0,0,0,South\nDepot North,0,10,0,North", "id,capacity_kg,depot\nA,100,North\nB,100,South"),
        (TWO + "Yard,0,10,0,", VANS),
        ("id,x,y,kg,depot\n1,3,4,40,1\n2,6,8,70,\n3,1,1,5,2", VANS.replace("North", "1").replace("South", "2")),
        ("x,y,kg,hub\n3,4,40,North\n6,8,70,any\n1,1,5,South", VANS),
    ],
)
def test_depots_by_place_or_by_name(day, orders, fleet):
    instance = day(orders, fleet)
    assert [depot.coordinates for depot in instance.fleet.depots] == [(0, 10), (0, 0)]
    assert instance.fleet.tied_depot.tolist() == [-1, 0, -1, 1] and instance.demand.tolist() == [0, 40, 70, 5]
    assert check(instance, [[1], [3, 2]]).cost == pytest.approx(2 * 45**0.5 + 2**0.5 + 74**0.5 + 10)


@pytest.mark.parametrize("orders", ["id,kg\nAl,1\nBo,2", "order,location,kg\n1,Al,1\n2,Bo,2", "id,kg\nAl,1\nS,0\nBo,2"])
def test_depots_in_a_matrix(day, saved, orders):
    matrix = saved(",Bo,S,Al,N\nBo,0,1,2,3\nS,4,0,5,6\nAl,7,8,0,9\nN,10,11,12,0", "matrix.csv")
    instance = day(orders, "depot,capacity_kg\nN,9\nS,9", matrix=matrix)
    assert [check(instance, [[1, 2]], [vehicle]).cost for vehicle in (0, 1)] == [12 + 7 + 3, 5 + 7 + 1]
    assert check(day(orders, "depot,capacity_kg\nN,9\nS,9", matrix=matrix, open_routes=True), [[1, 2]], [1]).cost == 12


@pytest.mark.parametrize(
    ("columns", "cells", "keys"),
    [
        ("shift_start,shift_end,max_duration", "08:00,17:30,450", {}),
        ("shift_start_time,shift_end_time,max_working_hours", "8:00 AM,5:30 PM,7.5", {}),
        ("Shift,Shift length", "08:00-17:30,7h30", {}),
        ("working hours,max_duration (s)", "8am - 5:30pm,27000", {}),
        ("start (h),end (h),max_duration", "8,17.5,7:30", {}),
        ("shift_start,shift_end", "800,1730", {"time_unit": "hhmm", "max_duration": "7.5h"}),
        ("shift_start,shift_end", "2026-03-02 08:00,2026-03-02 17:30", {"max_duration": 450}),
    ],
)
def test_shifts(day, columns, cells, keys):
    kind = van(day(TIMED, f"capacity_kg,{columns}\n200,{cells}", **keys))
    assert (kind.shift_start, kind.shift_end, kind.max_duration) == (480, 1050, 450)


@pytest.mark.parametrize("others", ["", "\n200,06:00,14:00"])
def test_a_night_shift(day, others):
    orders = "name,x,y,kg,ready,due\nDepot,0,0,0,,\nAl,3,4,40,01:00,03:00\nBo,6,8,70,23:00,00:30\nCy,1,1,1,,"
    instance = day(orders, "capacity_kg,shift_start,shift_end\n200,22:00,06:00" + others)
    assert instance.fleet.shift(van(instance)) == (1320, 1800)
    assert (instance.ready[1:].tolist(), instance.due[1:].tolist()) == ([1500, 1380, 0], [1620, 1470, math.inf])


def test_dated_shifts_count_from_the_windows(day):
    orders = "name,x,y,kg,ready,due\nDepot,0,0,0,,\nAl,3,4,40,2026-03-03 01:00+01:00,2026-03-03 03:00+01:00"
    instance = day(orders, "capacity_kg,shift_start,shift_end\n200,2026-03-02T21:00Z,2026-03-03T05:00Z")
    assert (van(instance).shift_start, van(instance).shift_end, instance.ready[1]) == (1320, 1800, 1500)


def test_costs_and_ranges_go_by_kilometres(day, saved):
    km = 2 * 6371.0088 * math.pi / 180
    instance = day(DEGREES, "capacity_kg,cost_per_mile,range_miles\n90,2,200", speed=30)
    assert check(instance, [[1]]).cost == pytest.approx(2 * km / 1.609344)
    assert (van(instance).max_distance, instance.travel.between(0, 1)) == pytest.approx((321.8688, km))
    fleet, metres = "capacity_kg,cost_per_km,max_distance_km\n90,2,8", saved("from,to,m\nDepot,Al,3000\nAl,Depot,4000")
    minutes = saved("from,to,min\nDepot,Al,9\nAl,Depot,9", "minutes.csv")
    for keys in ({"matrix": metres, "speed": 30}, {"matrix": minutes, "distances": metres}, {"matrix": metres}):
        instance = day(DEGREES, fleet, **keys)
        assert (check(instance, [[1]]).cost, van(instance).max_distance) == pytest.approx((14, 8000))
    with pytest.raises(InputError, match="goes by km, but the matrix holds times"):
        day(DEGREES, fleet, matrix=minutes)


def test_a_message_names_the_part_that_it_means(day, saved, caplog):
    minutes, lengths = saved("from,to,min\nDepot,Al,9\nAl,Depot,9", "minutes.csv"), np.array([[0, 3], [4, 0]])
    day(DEGREES, "capacity_kg,cost_per_km\n90,2", matrix=minutes, distances=lengths)
    assert "the distances have no unit, and are taken to be in km" in caplog.text
    with pytest.raises(InputError, match="the end's y is empty"):
        day(WEIGHTS, "capacity_kg,start_x,start_y,end_x\n200,0,0,0")


def test_limits_for_a_uniform_fleet(saved):
    by_key = read(saved(WEIGHTS), capacity=200, max_duration="8h", max_distance=20)
    assert (by_key.vehicles, van(by_key).max_duration, van(by_key).max_distance) == (2, 480, 20)
    table = "name,x,y,kg,max_shift_hours,max_distance\nDepot,0,0,0,8,20\nAl,3,4,40,,\nBo,6,8,70,,"
    assert read(saved(table), capacity=200).digest() == by_key.digest()
    assert van(read("generated-R1-10-0", max_duration=300)).max_duration == 300


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("skip_penalty", ("", "7.5", "")),
        ("Prize", ("0", "$7.50", "-")),
        ("drop penalty,optional", (",", "7.5,y", "9,n")),
    ],
)
def test_optional_orders_need_no_fleet_table(saved, columns, cells):
    rows = [f"{row},{cell}" for row, cell in zip(WEIGHTS.split(), (columns, *cells))]
    assert read(saved("\n".join(rows)), capacity=200).fleet.skip_penalty.tolist() == [np.inf, 7.5, np.inf]


def test_penalties_of_zero_are_questioned(saved, caplog):
    table = "name,x,y,prize\nDepot,0,0,0\nAl,1,1,0\nBo,2,2,{}"
    assert read(saved(table.format(0))).fleet is None and "every order must be served" in caplog.text
    assert read(saved(table.format(5))).fleet.skip_penalty[1] == 0 and "skipped for nothing" in caplog.text


@pytest.mark.parametrize(
    ("orders", "fleet", "reason"),
    [
        (ORDERS, "id,kg,m3\nA,50,9\nB,90,1", "vehicle B it has volume_m3 2, above .*vehicle A it has weight_kg 70"),
        (WEIGHTS, "capacity_kg,max_distance\n90,15", "at least 20, above the max_distance 15"),
        (WEIGHTS, "capacity_kg,max_duration\n90,15", "at least 20, above the max_duration 15"),
        (WEIGHTS, "capacity_kg,shift_end\n90,15", "before the shift ends at 15"),
        (TWO.replace("70,", "70,South"), VANS.replace("B,100", "B,50"), "is tied to depot South and has kg 70"),
    ],
)
def test_an_order_that_no_vehicle_can_take(day, caplog, orders, fleet, reason):
    with pytest.raises(InputError, match=f"customer Bo .*{reason}"):
        day(orders, fleet)
    assert [each.stop for each in day(orders, fleet, skip_impossible=True).left_out] == ["Bo"]
    priced = [f"{row},{'prize' if at == 0 else 5 if 'Bo' in row else ''}" for at, row in enumerate(orders.split())]
    instance = day("\n".join(priced), fleet)
    assert "Bo" in instance.stops and "optional customer Bo is always skipped" in caplog.text


@pytest.mark.parametrize(
    ("heading", "cells", "rule"),
    [
        ("speed_kmh", (30, 50), "speeds that differ"),
        ("avg speed", (30, 30), "speed= gives one"),
        ("max_trips", (1, 2), "several trips"),
        ("zones", ("", "north"), "skills"),
        ("skill_level", (1, 3), "skills"),
        ("lunch_break_min", (30, 30), "breaks"),
        ("pickup_capacity", (5, 5), "pickups"),
        ("overtime_per_hour", (20, 30), "cost for time"),
        ("wage", (20, 30), "cost for time"),
        ("max_large_orders", (20, 30), "limits on some"),
        ("max_driving_hours", (9, 9), "driving time alone"),
        ("max_weight_per_item", (20, 30), "limits on a single order"),
        ("return_to_depot", ("yes", "no"), "open_routes=true"),
        ("boot (m3)", (3, 7), r"fleet_columns.capacity=\[capacity_kg,boot"),
        ("toll", (3, 7), "may be a limit"),
        ("cost", (3, 7), "may be a limit"),
    ],
)
def test_what_no_plan_keeps_is_refused_by_name(day, heading, cells, rule):
    fleet = f"id,capacity_kg,{heading}\nA,90,{cells[0]}\nB,90,{cells[1]}"
    with pytest.raises(InputError, match=rf"{rule}.*fleet_columns.ignore=\[{re.escape(heading)}\]"):
        day(WEIGHTS, fleet)
    assert day(WEIGHTS, fleet, fleet_columns={"ignore": [heading]}).vehicles == 2


def test_what_bears_on_no_plan_is_passed_over_aloud(day, caplog):
    assert day(WEIGHTS, "id,plate,driver,year,fuel_capacity,max_trips,capacity_kg\nA,X-1,Jo,2019,60,1,90").vehicles == 1
    assert "not used: 'plate', 'driver', 'year', 'fuel_capacity', 'max_trips'" in caplog.text


@pytest.mark.parametrize(
    ("orders", "fleet", "keys", "message"),
    [
        (ORDERS, "capacity_kg\n90", {}, "'volume_m3'.*several kinds of load"),
        (ORDERS, "capacity_m3\n9", {}, "'weight_kg'.*several kinds of load"),
        (WEIGHTS, "capacity_m3\n9", {}, "nothing says which capacity .* limits 'weight_kg'"),
        (WEIGHTS.replace("weight_kg", "demand"), "capacity_kg,capacity_m3\n90,9", {}, "nothing says which capacity"),
        (WEIGHTS.replace("kg", "lb"), "capacity_ton\n1", {}, "a ton may be 2,000 lb"),
        (WEIGHTS, "capacity_kg,payload\n90,80", {}, "fleet_columns.capacity="),
        (WEIGHTS, "id,capacity_kg\nA,90\nB,", {}, "line 3: 'capacity_kg' is empty"),
        (WEIGHTS, "id,capacity_kg\nA,90\nA,90", {}, "line 3: duplicate vehicle A"),
        (WEIGHTS, "id,capacity_kg\nA,-9", {}, "not a number from 0"),
        (WEIGHTS, "id,capacity_kg\nA,9 m3", {}, "which is no weight"),
        (WEIGHTS, "id;capacity_kg\nA;1.200", {}, "decimal="),
        (WEIGHTS, "count,capacity_kg\n1.5,90", {}, "not a whole number"),
        (WEIGHTS, "status,capacity_kg\nsoon,90", {}, "whether the vehicle is available"),
        (WEIGHTS, "is_available,capacity_kg\n0,90", {}, "no vehicle that is available"),
        (WEIGHTS, "capacity_kg,max_distance\n90,0", {}, "For no limit, leave it empty"),
        (WEIGHTS, "id,capacity_kg\nA,90\nB,80\nTotal,170", {}, "line 4: looks like a row of totals"),
        (WEIGHTS.split()[0], "capacity_kg\n90", {}, "has no customers"),
        (WEIGHTS, "id,capacity_kg", {}, "no vehicle below"),
        (WEIGHTS, "id,count\nA,2", {}, "add capacity="),
        (WEIGHTS, "capacity_kg\n90\n80", {"capacity": 99}, "vehicles of several sizes"),
        (WEIGHTS, "capacity_kg\n90\n80", {"vehicles": 1}, "does not say which"),
        (TIMED, "capacity_kg,shift_start\n90,8", {}, "minutes or a time of day"),
        (TIMED, "capacity_kg,max_duration\n90,8", {}, "minutes, hours or seconds"),
        (TIMED, "capacity_kg,shift_start,shift_end\n90,9:00,5:00", {}, "Write the afternoon"),
        (TIMED.replace(":00", ""), "capacity_kg,shift_start\n90,8:00", {"columns": {"due": "due"}}, "plain numbers"),
        (TWO, VANS.replace("South", "West"), {}, "line 4: 'depot_id' is 'south', which is none of the depots"),
        (TWO, VANS + "C,100,North,5,5", {}, "lies elsewhere"),
        (TWO, VANS + "C,100,,,", {}, "does not say where"),
        (TWO, "capacity_kg,depot\n90,North\n90,South", {}, "'North' is no row"),
        (TWO, VANS, {"depot": (0, 0)}, "depot= would have no effect"),
        (TWO, VANS.replace("start_x,start_y", "lat,lon"), {}, "but the orders have x and y"),
        (WEIGHTS, "capacity_kg,start_x,start_y,end_x,end_y\n90,0,0,1,1", {}, "ends elsewhere"),
        ("lat,lon\n52,4\n52.1,4.1", "start_lat,start_lon\n4,52", {"speed": 30}, "wrong way round"),
    ],
)
def test_refusals(day, orders, fleet, keys, message):
    with pytest.raises(InputError, match=message):
        day(orders, fleet, **keys)


def test_the_other_keys_work_with_a_fleet(day):
    instance = day(WEIGHTS, "type,count,capacity_kg\nvan,2,50", capacity=99, vehicles=5, customers=1)
    assert (van(instance).capacity, instance.vehicles, instance.customers) == ((99,), 5, 1)
    assert [kind.count for kind in day(WEIGHTS, "kg\n90\n90\n80", vehicles="unlimited").fleet.types] == [2, 2]
    assert van(day(WEIGHTS, "id,fixed_cost\nA,5", capacity=200)).capacity == (200,)
    assert read("generated-R1-10-0", fleet=[{"capacity": 80, "count": 3}, {"capacity": 200, "count": 1}]).vehicles == 4
    with pytest.raises(InputError, match="fleet_columns= would have no effect"):
        read("generated-R1-10-0", fleet_columns={"count": "n"})


def test_a_folder_of_days_shares_a_fleet_or_has_one_beside_each(saved, tmp_path):
    saved(WEIGHTS, "monday.csv"), saved(WEIGHTS, "tuesday.csv")
    shared = saved("kg\n90", "vans.csv")
    assert [each.vehicles for each in Files(tmp_path).instances(None, ReadOptions(fleet=shared))] == [1, 1]
    shared.rename(tmp_path / "monday.fleet.csv"), saved("kg\n90\n80", "tuesday.fleet.csv")
    assert [each.vehicles for each in Files(tmp_path).instances(None, ReadOptions())] == [1, 2]


def test_the_summary_tells_of_the_fleet(saved):
    lines = describe(saved(TWO), None, ReadOptions(fleet=saved(VANS, "vans.csv"), max_duration=99)).summary
    assert "  depot: North, always open, 1 tied to it" in lines
    assert "  1 vehicle (B): kg 100; at South; max_duration 99" in lines


def test_a_depot_at_which_no_vehicle_starts_is_no_customer(day, caplog):
    instance = day(WEIGHTS, "capacity_kg,start_x,start_y\n90,9,9")
    assert instance.stops == ("Depot 1", "Al", "Bo") and "no vehicle starts at the depot 'Depot'" in caplog.text


def test_missing_roads_are_counted_among_all_depots(cases, caplog):
    files = {key: cases / f"refolding/one_order.{key}.csv" for key in ("fleet", "matrix")}
    assert optimum(read(cases / "refolding/one_order.csv", **files)) == 20
    assert "no road on 2 of the 6 legs" in caplog.text
