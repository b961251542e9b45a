"""PyVRP's dialect of VRPLIB, against PyVRP's own reading of it."""

import numpy as np
import pytest
import pyvrp
from pyvrp.constants import MAX_VALUE

from routefold import InputError, read
from routefold.data.drafts.options import ReadOptions
from routefold.data.reading import describe

DIALECT = """NAME: all
TYPE: MDVRPTW
DIMENSION: 5
VEHICLES: 3
VEHICLES_MAX_DISTANCE: 90
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 20 5
3 3 14
4 16 9
5 7 2
DEMAND_SECTION
1 0 0
2 0 0
3 4 1
4 5 2
5 6 3
TIME_WINDOW_SECTION
1 0 200
2 10 150
3 20 90
4 0 80
5 30 99
PRIZE_SECTION
1 0
2 0
3 12
4 0
5 30
CAPACITY_SECTION
1 10 4
2 20 5
3 10 4
VEHICLES_DEPOT_SECTION
1 1
2 2
3 1
VEHICLES_FIXED_COST_SECTION
1 5
2 9
3 5
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 1
2 2
3 1
VEHICLES_MAX_DURATION_SECTION
1 70
2 80
3 70
BACKHAUL_SECTION
1 0 0
2 0 0
3 7 0
4 1 1
5 0 2
VEHICLES_ALLOWED_CLIENTS_SECTION
1 3 4
2 3 4 5
3 5 3
DEPOT_SECTION
1
2
EOF
"""


def assert_read_alike(path):
    ours, theirs = read(path, rounding="thousandths"), pyvrp.read(path, "exact")
    fleet, never = ours.fleet, np.iinfo(np.int64).max

    def scaled(*values):
        return [never if value == np.inf else round(1000 * value) for value in values]

    assert (ours.vehicles, len(fleet.depots)) == (theirs.num_vehicles, theirs.num_depots)
    for kind in theirs.vehicle_types():
        for own in (fleet.type_of(int(number)) for number in kind.name.split(",")):
            assert (own.depot, own.distance_cost) == (kind.start_depot, kind.unit_distance_cost)
            reached = theirs.distance_matrix(kind.profile)[kind.start_depot, theirs.num_depots :] < MAX_VALUE
            barred = fleet.barred[1:, list(fleet.alike).index(own.traits)]
            assert fleet.deliveries_first or np.array_equal(barred, ~reached)
            figures = [
                *kind.capacity,
                kind.fixed_cost,
                kind.tw_early,
                kind.tw_late,
                kind.shift_duration,
                kind.max_distance,
            ]
            assert (
                scaled(*own.capacity, own.fixed_cost, *fleet.shift(own), own.max_duration, own.max_distance) == figures
            )
    for node, client in enumerate(theirs.clients(), 1):
        figures = [*client.delivery, client.tw_early, client.tw_late, never if client.required else client.prize]
        assert scaled(*fleet.loads[node], ours.ready[node], ours.due[node], fleet.skip_penalty[node]) == figures
        assert scaled(*fleet.pickups[node]) == client.pickup or not (fleet.pickups.any() or any(client.pickup))
    places = [*map(fleet.place_of, range(theirs.num_depots)), *range(1, ours.nodes)]
    legs = ours.legs_with_depots[0].to_matrix()[np.ix_(places, places)]
    allowed = theirs.distance_matrix(0) < MAX_VALUE
    assert np.array_equal(np.rint(1000 * legs)[allowed], theirs.distance_matrix(0)[allowed])


def test_every_section(saved):
    assert_read_alike(saved(DIALECT))


def test_skills_are_named_after_the_vehicles_that_have_them(saved):
    fleet = read(saved(DIALECT)).fleet
    needs = [[name for name, needed in zip(fleet.skill_names, row) if needed] for row in fleet.needs[1:]]
    assert needs == [[], ["permit of vehicles 1-2"], ["permit of vehicles 2-3"]]
    with pytest.raises(InputError, match="cannot replace the vehicles"):
        read(saved(DIALECT), fleet=[{"vehicle": "van", "depot": "1"}])


def backhauls(kind="VRPB", demands="1 0\n2 4\n3 0", pickups="BACKHAUL_SECTION\n1 0\n2 0\n3 5"):
    points = "NODE_COORD_SECTION\n1 0 0\n2 0 3\n3 4 0"
    return f"TYPE: {kind}\nDIMENSION: 3\nCAPACITY: 9\n{points}\nDEMAND_SECTION\n{demands}\n{pickups}\nEOF"


@pytest.mark.parametrize(
    ("kind", "is_classical"), [("VRPB", True), ("VRPBTW", True), ("VRPSPD", False), ("CVRP", False)]
)
def test_the_type_says_whether_deliveries_come_first(saved, kind, is_classical):
    fleet = read(saved(backhauls(kind))).fleet
    assert (fleet.deliveries_first, fleet.pickups_alone) == (is_classical, not is_classical)
    assert (fleet.loads.ravel().tolist(), fleet.pickups.ravel().tolist()) == ([0, 4, 0], [0, 0, 5])


@pytest.mark.parametrize("listed", ["3 -1", "3\n-1"])
def test_a_list_of_backhaul_nodes_turns_their_demands_into_pickups(saved, listed):
    text = backhauls(demands="1 0\n2 4\n3 5", pickups=f"BACKHAUL_SECTION\n{listed}")
    assert read(saved(text)).digest() == read(saved(backhauls())).digest()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (backhauls(pickups=""), "line 1: TYPE is 'VRPB', but the file has no BACKHAUL_SECTION"),
        (backhauls("SDVRPTW"), "no VEHICLES_ALLOWED_CLIENTS_SECTION. If SD stands for split deliveries"),
        (backhauls(pickups="BACKHAUL_SECTION\n1 0\n2 0\n3 -1"), "line 15: customer 3 has pickup -1"),
        (backhauls(pickups="BACKHAUL_SECTION\n2 4 -1"), "line 13: node 4 is outside 1 to 3"),
    ],
)
def test_refusals_of_a_type_or_its_pickups(saved, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(text))


def test_the_summary_numbers_depots_as_the_results_do(saved):
    summary = "\n".join(describe(saved(DIALECT), None, ReadOptions()).summary)
    assert "depot: 1 (node 2), open 10 to 150" in summary and "at depot 1; cost 9 + 2 x distance" in summary


@pytest.mark.parametrize(
    "file",
    [
        "mixed_fleet/tune/X115-HVRP",
        "depots/tune/PR17B",
        "prizes/tune/C1_10_1",
        "skills/tune/PR03",
        "backhauls/tune/X-n536-66-k64",
    ],
)
def test_public_files(benchmarks, file):
    assert_read_alike(benchmarks / f"{file}.vrp")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("EOF", "VEHICLES_RELOAD_DEPOT_SECTION\n1 1", "several trips"),
        ("2 3 4 5\n", "", "CLIENTS_SECTION has 2 rows for 3 vehicles"),
        ("2 3 4 5\n", "2 3 4 6\n", "line 59: node 6 is outside 1 to 5"),
        ("2 3 4 5\n", "2 3 four\n", "line 59: the node number is 'four'"),
        ("EOF", "VEHICLES_ALLOWED_CLIENTS: 3", "are read from VEHICLES_ALLOWED_CLIENTS_SECTION"),
        ("3 7 0\n", "3 7\n", "line 54: BACKHAUL_SECTION needs the pickup and pickup of node 3"),
        ("3 7 0\n", "3 -7 0\n", "line 54: customer 3 has pickup of load 1 -7"),
        ("2 0 0\n3 7", "2 0 1\n3 7", r"line 53: the depot \(2\) has pickup of load 2 1, but a depot has none"),
        ("EOF", "PICKUP_AND_DELIVERY_SECTION\n1 0", "Paired pickups and deliveries are not modelled"),
        ("EOF", "MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 3 4", "groups"),
        ("EOF", "DISTANCE: 50", "are read from VEHICLES_MAX_DISTANCE"),
        ("VEHICLES: 3", "VEHICLES: 4", "has 3 rows for 4 vehicles"),
        ("2 20 5\n3 10 4", "2 20\n3 10 4", "line 33: CAPACITY has 1 figures, but each demand has 2"),
        ("2 2\n3 1\nVEHICLES_F", "2 3\n3 1\nVEHICLES_F", "node 3, which the DEPOT_SECTION does not list"),
        ("VEHICLES_DEPOT_SECTION\n1 1\n2 2\n3 1\n", "", "where each vehicle starts"),
        ("2 9\n", "2 -9\n", "line 41: VEHICLES_FIXED_COST is -9"),
        ("2 9\n", "1 9\n", "duplicate vehicle 1"),
        ("2 0 0\n3 4", "2 0 1\n3 4", r"the depot \(2\) has load 2 1, but a depot has none"),
        ("3 12\n", "3 -12\n", "line 28: customer 3 has skip penalty -12"),
        ("4 5 2\n", "4 5 6\n", "customer 4 fits no vehicle"),
    ],
)
def test_refusals(saved, old, new, message):
    assert DIALECT.count(old) == 1
    with pytest.raises(InputError, match=message):
        read(saved(DIALECT.replace(old, new)))
