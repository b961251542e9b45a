"""Which column plays which role, and which row is the depot."""

import numpy as np
import pandas as pd
import pytest

from routefold import InputError, read

PLACES = ["name,x,y,demand", "Depot,0,0,0", "Inn,3,4,1", "Mill,6,8,2", "Farm,0,9,2"]
WINDOWS = {"ready": ["07:00", "09:00", "10:00", "13:00"], "due": ["19:00", "11:00", "12:00", "15:00"]}


@pytest.fixture
def with_columns(saved):
    def table(columns, /, **options):
        rows = [[heading, *cells] for heading, cells in columns.items()]
        text = "\n".join(",".join([start, *(f'"{cell}"' for cell in rest)]) for start, *rest in zip(PLACES, *rows))
        return read(saved(text), capacity=9, **options)

    return table


@pytest.mark.parametrize(
    "headings",
    [
        "Deliver after|Deliver before",
        "not_before|not_after",
        "No earlier than|No later than",
        "timeWindowMin|timeWindowMax",
        "TW lower bound|TW upper bound",
        "Slot Start|Slot End",
        "Opens at|Closes at",
        "available_from|available_until",
        "Zeitfenster von|Zeitfenster bis",
        "Lieferbeginn|Lieferende",
        "hora_inicio|hora_fin",
        "Heure de début|Heure de fin",
        "min_start_time|max_time",
        "starttijd|eindtijd",
        "Service window start|Service window end",
    ],
)
def test_windows_under_clear_headings(with_columns, headings):
    instance = with_columns(dict(zip(headings.split("|"), WINDOWS.values())))
    assert (instance.ready.tolist(), instance.due.tolist()) == ([420, 540, 600, 780], [1140, 660, 720, 900])


@pytest.mark.parametrize(
    ("columns", "keys"),
    [
        ({"break_start": WINDOWS["ready"], "break_end": WINDOWS["due"]}, "ready=break_start columns.due=break_end"),
        ({"с": WINDOWS["ready"], "до": WINDOWS["due"]}, "ready='с' columns.due='до'"),
        ({"Start": WINDOWS["ready"], "Stop": WINDOWS["due"]}, "due=Stop"),
        ({"Delivery time": WINDOWS["due"]}, "due='Delivery time'"),
        ({"": WINDOWS["due"]}, "due=5"),
        ({"e": [0, 10, 50, 80], "l": [230, 40, 70, 110]}, "ready=e columns.due=l"),
        ({"p": [7, 9, 10, 13], "q2": [19, 11, 12, 15]}, "ready=p columns.due=q2"),
        ({"frist": [600, 90, 300, 410]}, "due=frist"),
        ({"ready": [0, 10, 50, 80], "kiinni": [230, 40, 70, 110]}, "due=kiinni"),
        ({"frist": ["", 930, 1400, 1115]}, "due=frist"),
        ({"from_store": [0, 12, 7, 3]}, "ready=from_store"),
        ({"wish": ["no matter", "no matter", "08:00-10:00", "no matter"]}, "window=wish"),
        ({"lunch": ["", "12:00-13:00", "", "12:30-13:00"]}, "window=lunch"),
        ({"wann": ["", "8-12", "13-17", "8-12"]}, "window=wann"),
        ({"preference": ["", "morning", "afternoon", "morning"]}, "window=preference"),
        ({"time wish": ["", "ring before 10am", "", ""]}, "window='time wish'"),
        ({"frist": ["", "2026-02-03 10:00", "2026-02-03 12:30", "2026-02-03 09:15"]}, "due=frist"),
        ({"fra": ["", "08:07", "09:12", "10:01"], "til": ["", "09:07", "10:12", "11:01"]}, "ready=fra columns.due=til"),
        ({"e": [0, 161, 50, 116], "l": [230, 171, 63, 126]}, "ready=e columns.due=l"),
        (WINDOWS | {"purku": [0, 10, 15, 20]}, "service=purku"),
        (WINDOWS | {"purku": [0, 300, 600, 420]}, "service=purku"),
        (WINDOWS | {"purku": ["", "0:10", "0:15", "0:05"]}, "service=purku"),
        (WINDOWS | {"waiting time": [0, 1, 2, 1]}, "service='waiting time'"),
    ],
)
def test_a_column_in_doubt_is_refused_until_it_is_named_or_ignored(with_columns, columns, keys):
    with pytest.raises(InputError, match=rf"columns.{keys}.*columns.ignore=\["):
        with_columns(columns)
    assert with_columns(columns, columns={"ignore": list(range(5, 5 + len(columns)))}).customers == 3


@pytest.mark.parametrize(
    "extra",
    [
        {"priority": [0, 5, 10, 5], "price": [0, 15, 20, 45], "zip": [1011, 1012, 1013, 1020]},
        {"phone": ["", "555-1234", "555-9876", "020-7946"], "address": ["", "12A", "12-14 High St", "3 Mill Rd"]},
        {"sales volume": [0, 5, 10, 15], "floor": [0, 3, 5, 10], "order date": ["", *["2026-03-02"] * 3]},
        {"is_open": [1, 0, 1, 1], "service level": [0, 5, 10, 5], "end_customer": ["", "Al", "Bo", "Al"]},
        {"Service": ["", "Express", "Standard", "Express"], "travel time": [0, 5, 10, 10], "#": [1, 2, 3, 4]},
        {"apartment": ["", 14, 3, 27], "door": [0, 4, 12, 7], "Hausnummer": [120, 18, 31, 44], "etasje": [0, 3, 4, 6]},
        {"door": [0, 5, 10, 20], "Hausnummer": [0, 10, 20, 5], "Order Date": ["", *["2026-02-03 09:00"] * 3]},
        {"created": ["", "09:00", "10:30", "11:00"], "order_time": ["", "2026-02-03 09:00", "2026-02-03 10:00", ""]},
        {"mottatt": ["", "2026-02-03 09:04", "2026-02-03 11:11", "2026-02-03T13:18:07"], "created_by": [0, 7, 9, 7]},
        {"comment": ["", "call before 10:00", "", ""], "info": ["", "", "gate shut at 5 pm", "mornings are busy"]},
        {"Notes": ["", "before 10:00", "", ""], "amount_due": [0, 20, 35, 50], "Betrag (€)": [0, 20, 35, 50]},
        {"optional": ["", "no", "N", "false"], "required": [0, 1, 1, 1], "depot_id": ["D1", "D1", "d1", "D1"]},
        {"warehouse": ["Y", "N", "N", "N"], "signature_required": ["", "yes", "no", "no"], "max_temp": ["", 8, 4, 8]},
    ],
)
@pytest.mark.parametrize("windows", [{}, WINDOWS])
def test_other_columns_change_nothing(with_columns, extra, windows):
    assert with_columns(windows | extra).digest() == with_columns(windows).digest()


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Minutes at stop", [0, 15, 90, 1]),
        ("serviceTimeSeconds", [0, 900, 5400, 60]),
        ("min_service_time", [0, 15, 90, 1]),
        ("dwell_sec", [0, 900, 5400, 60]),
        ("Visit duration", ["", "15m", "1h 30m", "60 s"]),
        ("service", ["-", "PT15M", "1.5 h", "0 days 00:01:00"]),
        ("Standzeit", ["", "0:15", "1:30", "0:01"]),
    ],
)
def test_service(with_columns, heading, cells):
    assert with_columns(WINDOWS | {heading: cells}).service.tolist() == [0, 15, 90, 1]


def test_values_decide_between_two_usual_names(with_columns):
    columns = {"Due date": ["2026-03-02"] * 4, "Window start": WINDOWS["ready"], "Window end": WINDOWS["due"]}
    assert with_columns(columns).digest() == with_columns(WINDOWS).digest()


def test_days_in_a_column_of_their_own_are_not_merged(with_columns):
    with pytest.raises(InputError, match=r"'Delivery date' .* other days"):
        with_columns(WINDOWS | {"Delivery date": ["", "2026-03-02", "2026-03-03", "2026-03-02"]})


def test_a_time_in_a_remark_is_pointed_out(with_columns, caplog):
    with_columns(WINDOWS | {"notes": ["", "back door", "not after 10:30", "dog"]})
    assert "'notes' mentions times, as in 'not after 10:30'" in caplog.text


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"due": "Deadline"}, "names no column; the headings are 'name'"),
        ({"deadline": "due"}, "no role"),
        ({"due": "due", "ignore": ["due"]}, "both name the column"),
        ({"due": 1.5}, "must be a column's heading"),
        ("due", "must give a heading for each role"),
    ],
)
def test_bad_column_keys(with_columns, columns, message):
    with pytest.raises(InputError, match=message):
        with_columns(WINDOWS, columns=columns)


def test_an_appointment_is_both_ends(with_columns):
    instance = with_columns({"ETA": ["", "09:00", "10:00", "11:00"]}, columns={"ready": "eta", "due": "ETA"})
    assert instance.ready[1:].tolist() == instance.due[1:].tolist() == [540, 600, 660]


def test_a_row_of_units(saved):
    text = "name;x;y;demand;ready;due;service\n;km;km;[kg];h;h;(sec)\nDepot;0;0;0;7;19;0\nInn;3;4;1;8,5;10;90"
    instance = read(saved(text), capacity=1)
    assert (instance.ready.tolist(), instance.service.tolist()) == ([420, 510], [0, 1.5])


def test_demands_may_have_their_unit_if_it_is_the_same(saved):
    table = "x,y,weight\n0,0,\n1,1,2.5 kg\n2,2,3{}"
    assert read(saved(table.format("KG")), capacity=5).demand.tolist() == [0, 2.5, 3]
    with pytest.raises(InputError, match="not a number"):
        read(saved(table.format(" lbs")), capacity=5)


def test_a_capacity_needs_demands(saved):
    assert not read(saved("name,x,y\nDepot,0,0\nInn,1,1")).demand.any()
    with pytest.raises(InputError, match=r"capacity= would have no effect.*columns.demand="):
        read(saved("name,x,y\nDepot,0,0\nInn,1,1"), capacity=5)
    with pytest.raises(InputError, match=r"'kolli'.*columns.demand=kolli"):
        read(saved("name,x,y,kolli\nDepot,0,0,0\nInn,1,1,2"), capacity=5)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Lat/Lng", ['"52.5, -4.25"', '"(52.75,-4.5)"']),
        ("geometry", ["POINT (-4.25 52.5)", "POINT(-4.5 52.75)"]),
        ("lat,lon", ["52°30'N,4°15'W", "N 52.75,4.5° W"]),
    ],
)
def test_places(saved, heading, cells):
    instance = read(saved(f"name,{heading}\nDepot,{cells[0]}\nInn,{cells[1]}"), speed=30)
    assert instance.degrees and instance.coordinates.tolist() == [[-4.25, 52.5], [-4.5, 52.75]]


def test_one_customer_may_have_several_orders(saved):
    assert read(saved("customer,x,y\nDepot,0,0\nInn,1,1\nInn,1,1")).stops == ("Depot", "Inn (line 3)", "Inn (line 4)")
    assert read(saved("Order Ref,name,x,y\n,Depot,0,0\nA7,Inn,1,1\nA9,Inn,1,1")).stops[1:] == ("Inn (A7)", "Inn (A9)")


@pytest.mark.parametrize(
    ("rows", "depot", "warned"),
    [
        ("name,demand\nInn,1\nNorth Hub,0\nMill,1", "North Hub", False),
        ("name,demand\nInn,1\nAcme plant,\nMill,0", "Acme plant", True),
        ("name,demand\nSports Warehouse,1\nZentrallager,0\nMill,1", "Zentrallager", False),
        ("name,demand\nDepot,0\nWarehouse,0\nMill,1", "Depot", False),
        ("name,demand\nAcme,0\nInn,0\nMill,1", "Acme", True),
        ("name,type\nInn,stop\nAcme,DC\nMill,stop", "Acme", False),
        ("name,floor\nHome Depot,1\nCentral Warehouse,1\nMill,1", "Central Warehouse", False),
        ("name,floor\nAcme,1\nHome Depot,1\nMill,1", "Acme", True),
        ("name,floor\nAcme,1\nInn,1\nMill,1", "Acme", True),
        ("id,demand\n2,1\n0,0\n1,1", "0", True),
        ("name,demand\nInn,1\nAcme,0\nMill,1", None, True),
        ("name,demand\nInn,0\nWarehouse,0\nMill,1", None, True),
        ("name,floor\nHub,0\nWarehouse,0\nMill,1", None, True),
    ],
)
def test_the_depot_is_found_or_asked_for(saved, caplog, rows, depot, warned):
    header, *stops = rows.splitlines()
    table = saved("\n".join([f"{header},x,y", *(f"{stop},{at},0" for at, stop in enumerate(stops))]))
    options = {"capacity": 5} if "demand" in header else {}
    if depot is None:
        with pytest.raises(InputError, match="depot="):
            read(table, **options)
        depot, options["depot"] = stops[1].split(",")[0], stops[1].split(",")[0].lower()
        warned = False
    assert read(table, **options).stops[0] == depot
    assert ("depot=" in caplog.text) == warned


def test_a_depot_apart_from_the_orders():
    orders = pd.DataFrame({"id": [1, 2], "lon": [4.5, 4.6], "lat": [52.0, 52.1], "qty": [1, 1]})
    instance = read(orders, capacity=2, speed=30, depot=(52.2, 4.4), name="Monday")
    assert (instance.name, instance.stops, instance.coordinates[0].tolist()) == (
        "Monday",
        ("Depot", "1", "2"),
        [4.4, 52.2],
    )
    with pytest.raises(InputError, match=r"depot=\[latitude,longitude\]"):
        read(orders, capacity=2, speed=30, depot=(4.4, 52.2))
    with pytest.raises(InputError, match="names no stop"):
        read(orders, capacity=2, speed=30, depot="Yard")
    labels = [2, "Yard", 1]
    matrix = pd.DataFrame(np.arange(9).reshape(3, 3), labels, labels)
    for table, depot in ((orders, (52.2, 4.4)), (orders[["id", "qty"]], "Yard")):
        assert read(table, capacity=2, matrix=matrix, depot=depot).travel.matrix[0].tolist() == [0, 5, 3]
