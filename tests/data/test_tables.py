import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from routefold import InputError, read

CLEAN = "name,x,y,demand,ready,due,service\nDepot,0,0,0,08:00,17:00,0\nCafé,1.5,2,4,08:30,13:00,5\nMill,-3,4.25,6,,,7\n"


def assert_clean(instance):
    assert instance.stops == ("Depot", "Café", "Mill")
    assert instance.coordinates.tolist() == [[0, 0], [1.5, 2], [-3, 4.25]]
    columns = np.array([instance.demand, instance.ready, instance.due, instance.service])
    assert columns.tolist() == [[0, 4, 6], [480, 510, 0], [1020, 780, np.inf], [0, 5, 7]]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("cp1252"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",,,", ',"","",').replace(",", "   "),
        CLEAN.replace("1.5", '"1,5"').replace("4.25", '"4,25" '),
        CLEAN.replace("service\n", "service\n,-,-,kg,hh:mm,hh:mm,min\n"),
        "".join(
            f"|{line}|\n" for line in CLEAN.replace("\n", "\n" + "---," * 6 + "---\n", 1).replace(",", "|").split()
        ),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Monday, north\n\n" + CLEAN.replace("\n", ",\r\n,,,\r\n"),
        CLEAN.replace("name,x,y,demand,ready,due,service", "STOP,X_Coord,YCOORD.,Qty (kg),TW start,Latest,service_min"),
        CLEAN.replace("13:00", "1:00 PM").replace("08:30", "8h30").replace(",7", ",0:07:00"),
        CLEAN.replace("08:", "2025-03-31 08:").replace(",1", ",2025-03-31T1").replace("2025-03-31T1.5", "1.5"),
        "service,window,demand,y,x,name,note\n"
        "5,8:30 - 13:00,4,2,1.5,Café,a\n,8:00-17:00,,0,0,Depot,\n7,,6,4.25,-3,Mill,",
    ],
)
def test_ways_of_saving(saved, content):
    assert_clean(read(saved(content), capacity=10))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.5", "1,5", "line 3: has 8 cells, but the header has 7"),
        ("1.5,", "", "line 3: has 6 cells"),
        ("1.5", "", "line 3: the x coordinate of stop Café is empty"),
        (",4,", ",nan,", "line 3: the demand of stop Café is 'nan'"),
        (",4,", ",-4,", "line 3: customer Café has demand -4"),
        ("13:00", "13:75", "line 3: the due time of stop Café is '13:75'"),
        ("13:00", "13", "line 3: .*minutes or a time of day"),
        ("13:00", "07:00", "line 3: .*ready time 510, after its due time 420"),
        ("Mill", "Café", "line 4: duplicate id Café, also on line 3"),
        ("Mill", "DEPOT", "line 4: .*one depot is supported"),
        (",7\n", ",7\nTotal,-1.5,6.25,10,,,12", "line 5: .*row of totals"),
        ("Mill", "", "line 4: the stop has no name"),
        ("Café", '"Café', "line 3: .*quotes"),
        ("service", "pickup_time", "line 3: .*paired pickups and deliveries are not supported"),
        ("service", "capacity", "mixed fleets"),
        ("service", "servce time", "may be meant as service"),
        ("service", "Demand", "line 1: both 'demand' and 'Demand'"),
        ("due", "last call", "'last call' .*may be meant as ready or due"),
        ("demand", "colour", "no demand column"),
        ("x,y", "x,z", "none for y"),
        ("x,y", "lon,lat", "speed="),
        ("name,", "Inn,1,1,1,0,9,1\nname,", "line 1: .*above the header"),
    ],
)
def test_refusals(saved, old, new, message):
    with pytest.raises(InputError, match=message):
        read(saved(CLEAN.replace(old, new)), capacity=10)


@pytest.mark.parametrize(
    ("x", "demand", "decimal", "value"),
    [
        ("1,5", "1.250", None, 1250),
        ("1,5", "1,250", None, 1.25),
        ("1.5", "1,250", None, 1250),
        ("0.125", "1.250", None, 1.25),
        ("1", "1.250,5", None, 1250.5),
        ("1", "1 250", None, 1250),
        ("1", "1,250", "comma", 1.25),
        ("1", "1,250", "point", 1250),
    ],
)
def test_thousands(saved, x, demand, decimal, value):
    table = saved(f"x;y;demand\n0;0;0\n{x};1;{demand}")
    assert read(table, capacity=2000, decimal=decimal).demand[1] == value


@pytest.mark.parametrize("demand", ["1,250", "1.250"])
def test_a_mark_that_nothing_settles_is_refused(saved, demand):
    with pytest.raises(InputError, match=r"line 3: .*1.250 or 1250.*decimal="):
        read(saved(f"x;y;demand\n0;0;0\n1;1;{demand}"), capacity=2000)


@pytest.mark.parametrize(("name", "encoding"), [("Пекарня", "cp1251"), ("Café", "mac_roman"), ("Wrocław", "cp1250")])
def test_other_code_pages_must_be_named(saved, name, encoding):
    table = saved(CLEAN.replace("Café", name).encode(encoding))
    with pytest.raises(InputError, match=r"line 3: .*text_encoding="):
        read(table, capacity=10)
    assert read(table, capacity=10, encoding=encoding).stops[1] == name


@pytest.mark.parametrize(
    ("rows", "stops"),
    [
        ("name,x,y,demand\nYard,0,0,0\nHome Depot,1,1,2", ("Yard", "Home Depot")),
        ("name,x,y,demand\nInn,0,0,1\nMain depot,1,1,0", ("Main depot", "Inn")),
        ("name,x,y,demand,type\nInn,0,0,1,shop\nYard,1,1,0,Depot", ("Yard", "Inn")),
        ("id,x,y,demand,is_depot\n007,0,0,1,no\n8,1,1,0,yes", ("8", "007")),
        ("id,name,x,y,demand\n1,Yard,0,0,0\n2,Inn,1,1,1\n3,Inn,2,2,1", ("Yard", "Inn (2)", "Inn (3)")),
    ],
)
def test_depot_and_names(saved, rows, stops):
    assert read(saved(rows), capacity=10).stops == stops


def test_unused_columns_are_reported(saved, caplog):
    read(saved("x,y,demand,phone\n0,0,0,\n1,1,1,555"), capacity=1)
    assert "columns not used: 'phone'" in caplog.text


def test_windows_over_two_days(saved):
    table = saved("x,y,demand,ready,due\n0,0,0,2025-03-31 22:00,2025-04-01 06:00\n1,1,1,,")
    assert read(table, capacity=1).due[0] == 30 * 60


def test_a_degree_of_latitude_is_111_km(saved):
    instance = read(saved("lat,lng,demand\n50,8,0\n51,8,1"), capacity=1, speed=30)
    assert instance.travel.between(0, 1) == pytest.approx(2 * 111.195, abs=0.01)
    with pytest.raises(InputError, match=r"line 3: .*no latitude"):
        read(saved("lat,lng,demand\n50,8,0\n151,8,1"), capacity=1, speed=30)


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def test_workbook(saved):
    rows = [
        ["Monday"],
        [],
        ["name", "x", "y", "demand", "ready", "due", "service"],
        ["Depot", 0, 0, 0, datetime.time(8), datetime.timedelta(hours=17), 0],
        ["Café", 1.5, 2, "4", "08:30", datetime.time(13), 5],
        ["Mill", -3, 4.25, 6, None, None, 7],
    ]
    assert_clean(read(saved(workbook(Notes=[["hello"]], Stops=rows)), capacity=10))
    two = saved(workbook(Monday=rows[:-1], Tuesday=rows))
    assert_clean(read(two, capacity=10, sheet="tuesday"))
    with pytest.raises(InputError, match=r"Monday, Tuesday.*sheet="):
        read(two, capacity=10)
    with pytest.raises(InputError, match="not a readable Excel workbook"):
        read(saved(two.read_bytes()[:500]), capacity=10)


def test_an_uncalculated_formula_is_not_an_empty_cell(saved):
    rows = [["name", "x", "y", "demand", "due"], ["Depot", 0, 0, 0], ["=Kiosk", 1.234, 1, 1]]
    assert read(saved(workbook(Stops=rows)), capacity=1).stops[1] == "=Kiosk"
    rows[2].append("=8*60")
    with pytest.raises(InputError, match=r"sheet Stops, row 3: the due time .*=8\*60"):
        read(saved(workbook(Stops=rows)), capacity=1)


def test_data_frame():
    frame = pd.read_csv(io.StringIO(CLEAN))
    assert_clean(read(frame, capacity=10))
    assert_clean(read(frame.set_index("name"), capacity=10))
    assert_clean(read(frame.convert_dtypes().assign(service=pd.to_timedelta([0, 5, 7], "min")), capacity=10))
    with pytest.raises(InputError, match="row 2: the demand of stop Café is empty"):
        read(frame.assign(demand=[0, np.nan, 1]), capacity=10)


def test_array(cases):
    table = np.loadtxt(cases / "decimals.txt", skiprows=9)
    for columns in (table, table[:, 1:]):
        assert read(columns, capacity=7.5, vehicles=3).digest() == read(cases / "decimals.txt").digest()
    with pytest.raises(InputError, match=r"shape \(5, 4\)"):
        read(table[:, :4], capacity=9)
