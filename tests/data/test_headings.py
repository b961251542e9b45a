"""A heading gets a role only if all its words are understood, and no column is dropped in silence."""

import pickle
import re

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routefold import InputError, read
from routefold.data.drafts.options import ReadOptions
from routefold.data.reading import describe
from routefold.data.tables.headings import ORDER_FORMS, VEHICLE_FORMS
from routefold.data.tables.words import words_in
from tests.fleets import optimum

WEIGHTS = {"weight_kg": [12, 22, 17]}
VANS = {"id": ["A", "B", "C"], "capacity_kg": [80, 40, 40]}


def orders(columns):
    places = {"name": ["Depot", "Al", "Bo", "Cy"], "x": [0, 3, 6, 0], "y": [0, 4, 8, 5]}
    return pd.DataFrame(places | {heading: [None, *cells] for heading, cells in columns.items()}, dtype=object)


def day(vans=None, columns=WEIGHTS, /, **keys):
    return read(orders(columns), fleet=VANS | (vans or {}), **keys)


def refusal(*tables, **keys):
    with pytest.raises(InputError) as error:
        day(*tables, **keys)
    return str(error.value)


def sent_out(instance):
    return "".join(kind.name for kind in instance.fleet.types)


@pytest.mark.parametrize(
    ("name", "asked", "keys", "cost"),
    [
        ("load_heading_passed_over", "", {}, 103.0059),
        ("costs_in_cents_and_units", "", {}, 113.9129),
        ("vehicle_in_the_workshop", "", {}, 103.0059),
        ("fixed_cost_heading", "", {}, 133.0059),
        ("currency_code", "", {}, 28601.1755),
        ("status_words", "", {}, 103.0059),
        ("vehicles_do_not_return", "open_routes=true", {"open_routes": True}, 65.55),
        ("weight_of_one_item", "columns.quantity=quantity", {"columns": {"quantity": "quantity"}}, 114.1235),
        (
            "least_hours_read_as_most",
            "fleet_columns.ignore=[min_hours]",
            {"fleet_columns": {"ignore": ["min_hours"]}},
            77.0184,
        ),
    ],
)
def test_each_file_is_read_rightly_or_with_the_one_key_that_it_asks_for(cases, name, asked, keys, cost):
    stops, fleet = cases / f"brought/{name}.csv", cases / f"brought/{name}.fleet.csv"
    if asked:
        with pytest.raises(InputError) as error:
            read(stops, fleet=fleet)
        assert re.findall(r"[\w.]+=[^\s']+", str(error.value)) == [asked]
    assert optimum(read(stops, fleet=fleet, **keys)) == pytest.approx(cost, abs=1e-4)


WORDS = "min max unit weight kg cost km hours depot x lat id type status service due pickup round trip skills zz 2"
HEADINGS = st.lists(st.sampled_from(WORDS.split()), min_size=1, max_size=2).map("_".join)
CELLS = [[""] * 3, [0] * 3, ["no"] * 3, ["yes"] * 3, [1] * 3, [3, 1, 2], [900] * 3, ["a", "b", "c"], ["Depot"] * 3]
COLUMNS = st.dictionaries(HEADINGS, st.sampled_from(CELLS), max_size=2)


@settings(max_examples=150)
@given(COLUMNS, COLUMNS, st.booleans())
def test_every_column_is_used_or_listed_or_asked_about(stops, vans, is_ignoring):
    stops, vans = orders(stops | WEIGHTS), vans | VANS
    ignored = {"columns": {"ignore": ["name"]}, "fleet_columns": {"ignore": ["id"]}} if is_ignoring else {}
    try:
        _, summary, warnings = describe(stops, None, ReadOptions(fleet=vans, **ignored))
    except InputError:
        return
    for headings, used, listed in (
        (stops.columns, "  columns: ", "the DataFrame: columns not used: "),
        (vans, "  columns of the fleet: ", "the DataFrame: in the fleet, columns not used: "),
    ):
        with_role = set(re.findall(r"(?:=| and )'(\w+)'", "".join(s for s in summary if s.startswith(used))))
        without = set(re.findall(r"'(\w+)'", "".join(line for line in warnings if line.startswith(listed))))
        assert with_role ^ without == set(headings)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("max_hours", 9), ("fixed_cost", 9), ("cost_per_km", 9), ("max_stops", 9), ("range_km", 99)],
)
@pytest.mark.parametrize("word", ["zz", "weekly", "used"])
def test_a_word_that_is_left_over_gives_no_role(heading, cells, word):
    assert day({heading: cells}).digest() != day().digest()
    for longer in (f"{heading}_{word}", f"{word} {heading}", f"{heading} ({word})"):
        assert f"'{longer}'" in refusal({longer: cells})


def test_no_word_of_a_form_is_taken_for_a_compound():
    words = {word for form in ORDER_FORMS + VEHICLE_FORMS for word in form.allows} - {"min", "euro", "sek"}
    assert {word: words_in(word) for word in words if words_in(word) != (word,)} == {}


@pytest.mark.parametrize(
    "heading",
    "min_hours|min_duration_min|max_wait_min|hours_min|MinDuration|min_shift_length|shift_min_hours|hours_worked|max_weekly_hours|range_min|"
    "min_load_kg|used_capacity_kg|current_load|capacity_pct|min_stops|monthly_cost|fixed_cost_k_eur|cost per 100 km|"
    "cost_per_km_per_kg|variable_cost_per_unit|max_weight_per_pallet|overtime_cost_per_hour".split("|"),
)
def test_no_key_is_offered_that_would_misread_a_figure(heading):
    assert re.findall(r"fleet_columns\.(\w+)=", refusal({heading: 90})) == ["ignore"]


def test_the_offered_key_gives_the_role_and_keeps_what_is_ignored():
    assert "'agreed' in its heading is not understood. If so, add fleet_columns.max_duration=agreed_hours" in refusal(
        {"agreed_hours": 2}
    )
    assert day({"agreed_hours": 2}, fleet_columns={"max_duration": "agreed_hours"}).fleet.types[0].max_duration == 120
    assert "ignore=[toll,min_hours]" in refusal({"min_hours": 2, "toll": 3}, fleet_columns={"ignore": ["toll"]})


@pytest.mark.parametrize("heading", ["service (days)", "service (min per pallet)", "service_time_per_unit"])
def test_a_time_on_another_scale_is_no_service_time(heading):
    message = refusal({}, WEIGHTS | {"due": [900] * 3, heading: [5, 10, 15]})
    assert re.findall(r"columns\.(\w+)=", message) == ["ignore"]


@pytest.mark.parametrize(
    "heading",
    "unit_weight_kg|weight_per_unit|Weight (kg/box)|item_weight|weight_each|Weight (per item)|keg_kg".split("|"),
)
@pytest.mark.parametrize("count", ["quantity", "No. of pieces"])
def test_the_weight_of_one_item(heading, count):
    table = {heading: [4, 22, 7], count: [3, 1, 2]}
    assert "columns.quantity=" in refusal({}, table)
    assert day({}, table, columns={"quantity": count}).demand.tolist() == [0, 12, 22, 14]
    assert day({}, table | {"total_weight_kg": [12, 22, 14]}).demand.tolist() == [0, 12, 22, 14]


def test_a_quantity_multiplies_only_what_is_for_one_item():
    table = {"unit_weight_kg": [4, 22, 7], "volume_m3": [1, 2, 3], "units": [3, 1, 2]}
    instance = day({"capacity_m3": 9, "capacity_units": 9}, table, columns={"quantity": "units"})
    assert instance.fleet.loads[1:].T.tolist() == [[12, 22, 14], [1, 2, 3], [3, 1, 2]]


def test_an_unknown_word_beside_a_load_names_the_goods_aloud(caplog):
    assert day({}, {"waste_kg": [1, 2, 3]}).demand.sum() == 6 and "'waste' as the name of the goods" in caplog.text
    assert "'max' in its heading is not understood" in refusal({}, {"max_weight": [1, 2, 3]})


@pytest.mark.parametrize("heading", ["plts", "quantity", "size"])
def test_a_capacity_is_not_dropped_beside_a_column_that_could_fill_it(heading, caplog):
    vans, table = {"capacity_pallets": 4}, WEIGHTS | {heading: [3, 1, 2]}
    keys = f"'columns.demand=[weight_kg,{heading}]' 'fleet_columns.capacity=[capacity_kg,capacity_pallets]'"
    assert keys in refusal(vans, table) and keys in refusal(vans, table, columns={"demand": "weight_kg"})
    answer = {"columns": {"demand": [*table]}, "fleet_columns": {"capacity": ["capacity_kg", "capacity_pallets"]}}
    assert day(vans, table, **answer).fleet.types[0].capacity == (80, 4)
    day(vans, WEIGHTS | {"floor": [3, 1, 2], "price": [3, 1, 2]})
    assert "the capacity 'capacity_pallets' is not used" in caplog.text


@pytest.mark.parametrize("heading", ["Demand_unit", "customer_demand", "boxes_ordered", "drop_size", "demand_level"])
def test_the_only_capacity_is_filled_or_asked_about(heading):
    table, vans = orders({heading: [12, 22, 17]}), {"Capacity_boxes": [40]}
    if heading in ("drop_size", "demand_level"):
        with pytest.raises(InputError, match=f"columns.demand={heading} "):
            read(table, fleet=vans)
    else:
        assert read(table, fleet=vans).demand.sum() == 51


def test_what_only_sounds_like_a_requirement_is_listed():
    columns = {"req_id": ["R1", "R1", "R2"], "required_date": ["5 Jan"] * 3, "signature_required": [0, 1, 0]}
    assert day({}, WEIGHTS | columns).digest() == day().digest()


def test_a_header_alone_has_no_customers(saved):
    with pytest.raises(InputError, match="has no customers"):
        read(saved("name,x,y,weight_kg,skip_penalty"), fleet=VANS)


def test_seats_are_a_capacity_if_the_orders_have_passengers():
    with pytest.raises(InputError, match=r"columns.demand=passengers fleet_columns.capacity=seats"):
        read(orders({"passengers": [3, 1, 2]}), fleet={"id": ["A"], "seats": 4})


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("status|current_status|Vehicle State|condition|Zustand", ["In maintenance", "Available", "idle"]),
        ("status|operational_status", ["IN_USE", "available", "Ready"]),
        ("in_maintenance|inactive|out_of_service|Busy?|not_available", ["yes", "no", ""]),
        ("available_today|ready|operational|idle|is_active", ["no", "yes", "yes"]),
    ],
)
def test_a_vehicle_that_stays_at_home(headings, cells):
    assert {sent_out(day({heading: cells})) for heading in headings.split("|")} == {"BC"}


@pytest.mark.parametrize("heading", ["insured", "electric", "has_driver", "mot_valid", "TÜV ok"])
def test_a_yes_or_no_that_sets_vehicles_apart_is_a_question(heading):
    vans = {heading: ["no", "yes", "yes"]}
    assert "sets vehicles apart" in refusal(vans)
    answers = [{"available": heading}, {"unavailable": heading}, {"ignore": [heading]}]
    assert [sent_out(day(vans, fleet_columns=answer)) for answer in answers] == ["BC", "A", "ABC"]
    assert sent_out(day({heading: ["", "x", "x"]}, fleet_columns={"available": heading})) == "BC"
    assert sent_out(day({heading: "yes"})) == "ABC"


def test_a_status_under_any_heading_is_a_question_that_ignoring_does_not_answer():
    assert refusal({"situation": ["Repair", "Available", "Available"]}).endswith("fleet_columns.available=situation")
    assert "in workshop until Friday" in refusal({"notes": ["", "in workshop until Friday", ""]})
    assert "ignore" not in refusal({"status": ["Busy", "soon", "Available"]})
    assert sent_out(day({"state": ["TX", "OK", "CA"], "fuel": ["diesel", "petrol", "diesel"]})) == "ABC"


@pytest.mark.parametrize(
    "column",
    [
        *({heading: "no"} for heading in ("round_trip", "Returns?", "back_to_base", "must_return", "comes back")),
        *({heading: 1} for heading in ("open_route", "one_way", "no_return")),
        {"route_type": "open"},
    ],
    ids=str,
)
def test_vehicles_that_do_not_return(column):
    assert "add open_routes=true" in refusal(column)
    assert day(column, open_routes=True).travel.open_routes


def test_vehicles_that_differ_in_returning():
    assert "all vehicles return" in refusal({"round_trip": ["yes", "no", "no"]})
    assert "all vehicles return" in refusal({"round_trip": "yes"}, open_routes=True)


@pytest.mark.parametrize(
    "column",
    [
        *({heading: ["no", "yes", ""]} for heading in ("needs_two_men", "small_van_only", "Permit required", "hazmat")),
        {"special_requirements": ["", "two men", ""]},
        {"notes": ["", "needs a tail lift", ""]},
        {"temperature": ["ambient", "frozen", ""]},
        {"needs_helpers": [0, 2, 0]},
        {"access_restriction": ["", "small vans", ""]},
        {"max_vehicle_height": [2, 3, 3]},
    ],
    ids=str,
)
def test_what_orders_require_is_a_question(column):
    assert f"columns.ignore=[{next(iter(column))}]" in refusal({}, WEIGHTS | column)


@pytest.mark.parametrize(
    ("vans", "costs"),
    [
        ({"Start-up cost (NGN)": 60, "cost_per_km_ngn": 0.7}, (60, 0.7)),
        ({"fixed_cost_try": 60, "cost_per_km_pen": 0}, (60, 0)),
        ({"Fixed cost (£)": 60, "pence per km": 70}, (60, 0.7)),
        ({"fixed_cost_cents": 6000, "$/km": 0.7}, (60, 0.7)),
        ({"fixed_cost": "€60", "cost_per_km": "70 ct"}, (60, 0.7)),
        ({"fixed_cost_cents": 6000, "cost_per_km_cents": 70}, (6000, 70)),
    ],
)
def test_costs_come_to_one_currency(vans, costs):
    kind = day(vans).fleet.types[0]
    assert (kind.fixed_cost, kind.distance_cost) == pytest.approx(costs)


def test_costs_that_nothing_brings_to_one_currency():
    assert "in usd and 'fixed_cost_eur' in eur" in refusal({"fixed_cost_eur": 60, "cost_per_km_usd": 1})
    assert "in usd and 'fixed_cost_eur'" in refusal({"fixed_cost_eur": 60}, WEIGHTS | {"prize_usd": [1, 2, 3]})
    assert "other currencies" in refusal({"fixed_cost": 60, "currency": ["EUR", "CHF", "EUR"]})
    vans = {"fixed_cost": 60, "cost_per_km_cents": 70}
    assert refusal(vans).endswith("fleet_columns.cost_per_distance=cost_per_km_cents")
    named = day(vans, fleet_columns={"cost_per_distance": "cost_per_km_cents"})
    assert named.fleet.types[0].distance_cost == pytest.approx(0.7)
    priced = day({"fixed_cost_cents": 6000}, WEIGHTS | {"skip_penalty_eur": [1, 2, 3]})
    assert priced.fleet.skip_penalty[1:].tolist() == [100, 200, 300]


def test_a_code_that_is_also_a_unit_is_no_currency():
    instance = day({}, {"amount_kgs": [1, 2, 3], "svc_time": [4, 5, 6]})
    assert (instance.demand.sum(), instance.service.sum()) == (6, 15)


def test_a_penalty_of_zero_beside_blanks_skips_for_nothing(cases):
    assert optimum(read(cases / "brought/zero_penalty.csv", capacity=5)) == 10


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_pickle_is_named(saved, protocol):
    with pytest.raises(InputError, match=r"is a pickle.*numpy\.savez"):
        read(saved(pickle.dumps([([0.5, 0.5], [[0.1, 0.2]], [3], 40.0)], protocol)))


@pytest.mark.parametrize("rows", ["{0},1,1,99", "{0},1,1,many", "{0},1,1,1\n{0},2,2,1", "{0},1,1,-1"])
def test_a_refusal_spells_out_the_codes_in_a_name(saved, rows):
    table = "name,x,y,demand\nDepot,0,0,0\nInn,1,1,1\n" + rows.format('"Mill\x1b[2J\nfeasible"')
    with pytest.raises(InputError) as error:
        read(saved(table), capacity=5)
    assert r"Mill\x1b[2J\nfeasible" in str(error.value)
