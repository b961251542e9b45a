"""Batches in the layouts that RL4CO saves."""

import numpy as np
import pytest

from routefold import InputError, check, read, solve
from routefold.data.datasets import Files
from routefold.data.drafts.options import ReadOptions

LOCS = np.float32([[0, 0], [0.75, 1], [0.75, 0], [0, 1], [0, 0.5]])
DEMAND, SERVICE = np.float32([0, 9, 9, 9, 3]), np.float32([0, 0.25, 0.25, 0.25, 0.25])
WINDOWS = np.float32([[0, 8], [1, 3], [0, 2], [2, 6], [0, 7]])
CVRP = {"depot": LOCS[0], "locs": LOCS[1:], "demand": DEMAND[1:], "capacity": np.float32(30)}
MTVRP = {
    "locs": LOCS,
    "demand_linehaul": DEMAND[1:] / 30,
    "demand_backhaul": np.zeros(4),
    "vehicle_capacity": [1.0],
    "capacity_original": [30.0],
    "time_windows": WINDOWS,
    "service_time": SERVICE,
    "speed": [1.0],
    "open_route": [False],
    "distance_limit": [np.inf],
    "num_depots": [1],
    "backhaul_class": [1],
}


@pytest.fixture
def batch(tmp_path):
    """Eight instances, the same but for a map that is shifted by the index."""

    def save(arrays, name="batch.npz"):
        stacked = {key: np.stack([values] * 8) for key, values in arrays.items() if values is not None}
        for key in {"locs", "depot"} & set(stacked):
            stacked[key] = (stacked[key].T + np.arange(8, dtype=np.float32)).T
        np.savez_compressed(tmp_path / name, **stacked)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("arrays", "capacity", "warned"),
    [
        (CVRP, 30, False),
        (CVRP | {"demand": DEMAND[1:] / 30}, 30, False),
        (CVRP | {"demand": DEMAND[1:].astype(int), "depot": LOCS[:1], "vehicle_capacity": [1]}, 30, False),
        (CVRP | {"depot": None, "locs": LOCS}, 30, False),
        (CVRP | {"depot": None, "locs": LOCS, "demand": DEMAND[:, None]}, 30, False),
        (CVRP | {"locs": LOCS}, 30, False),
        (CVRP | {"capacity": None, "vehicle_capacity": [30]}, 30, False),
        (CVRP | {"demand": DEMAND[1:] / 30, "capacity": None}, 1, True),
        (CVRP | {"demand": DEMAND[1:] / 30, "capacity": 7}, 1, True),
        (CVRP | {"reward": 1.0}, 30, True),
        (MTVRP, 30, False),
        (MTVRP | {"capacity_original": None, "demand_linehaul": DEMAND / 30, "distance_limit": [8]}, 1, False),
    ],
)
def test_layouts(batch, caplog, arrays, capacity, warned):
    instance = read(batch(arrays), index=3)
    assert (instance.name, instance.capacity, instance.vehicles) == ("batch-3", capacity, None)
    assert instance.coordinates.tolist() == (LOCS + 3).tolist()
    assert instance.demand == pytest.approx(DEMAND / 30 * capacity)
    assert check(instance, [[2, 1, 3, 4]]).feasible and bool(caplog.text) == warned


@pytest.mark.parametrize("service", [{"durations": SERVICE}, {"service_time": SERVICE[1:]}, {"durations": 0.25}])
def test_times(batch, service):
    instance = read(batch(CVRP | {"time_windows": WINDOWS} | service), index=0)
    assert [instance.ready.tolist(), instance.due.tolist()] == WINDOWS.T.tolist()
    assert instance.service.tolist() == SERVICE.tolist()


def test_speed_changes_times_and_not_costs(batch):
    instance = read(batch(MTVRP | {"speed": [2.0]}), index=0)
    assert (instance.travel.between(0, 1), instance.cost.between(0, 1)) == (0.625, 1.25)


def test_open_routes_outlast_the_depot(batch):
    instance = read(batch(MTVRP | {"open_route": [True]}), index=0)
    assert (check(instance, [[2, 1, 3, 4]]).cost, instance.due[0]) == (3, np.inf)


@pytest.mark.parametrize(
    ("kind", "is_allowed", "warned"), [([1], False, False), ([2], True, False), (None, False, True)]
)
def test_the_class_says_whether_a_delivery_may_follow_a_pickup(batch, caplog, kind, is_allowed, warned):
    loads = {"demand_linehaul": np.float32([9, 0, 9, 3]) / 30, "demand_backhaul": np.float32([0, 9, 0, 0]) / 30}
    instance = read(batch(MTVRP | loads | {"backhaul_class": kind}), index=0)
    assert (instance.capacity, instance.fleet.pickups.ravel().tolist()) == (30, [0, 0, 9, 0, 0])
    assert check(instance, [[2, 1, 3, 4]]).feasible == is_allowed and ("backhaul_class" in caplog.text) == warned
    assert check(instance, [[2], [1, 3, 4]]).feasible


@pytest.mark.parametrize(("is_open", "limit", "is_kept"), [(False, 3.5, True), (False, 3.4, False), (True, 3.0, True)])
def test_a_limit_on_length_counts_the_way_home_only_if_it_is_driven(batch, is_open, limit, is_kept):
    instance = read(batch(MTVRP | {"distance_limit": [limit], "open_route": [is_open], "speed": [2]}), index=0)
    assert check(instance, [[2, 1, 3, 4]]).feasible == is_kept


@pytest.mark.parametrize("points", [{"num_depots": [2]}, {"num_depots": None, "depot": LOCS[:2], "locs": LOCS[2:]}])
def test_every_depot_has_vehicles_enough(batch, points):
    loads = {"demand_linehaul": [0.5, 0.5, 0], "demand_backhaul": [0, 0, 0.5], "time_windows": WINDOWS[2:]}
    rules = {"service_time": SERVICE[2:], "distance_limit": [1.0], "open_route": [True]}
    instance = read(batch(MTVRP | loads | rules | points), index=0)
    assert [(kind.depot, kind.count, kind.max_distance) for kind in instance.fleet.types] == [(0, 3, 1), (1, 3, 1)]
    verdict = check(instance, [[1], [2], [3]], [0, 3, 1])
    assert verdict.feasible and verdict.cost == 0.75 + 0.75 + 0.5


@pytest.mark.parametrize("solver", ["pyvrp", "ortools"])
@pytest.mark.parametrize("load", ["demand_linehaul", "demand_backhaul"])
def test_shares_in_single_precision_fill_a_vehicle_exactly(load, solver):
    shares = np.float32([5] * 10) / 50
    assert shares.astype(float).sum() > 1
    arrays = {"locs": [[0, 0], *[[1, 0]] * 10], "demand_linehaul": 0 * shares, load: shares}
    result = solve(read(arrays | {"vehicle_capacity": 1, "backhaul_class": 2}), solver=solver, time_limit=0.1)
    assert (result.feasible, result.cost) == (True, 2)


def test_arrays_in_memory_are_read_as_their_file_is(batch):
    path = batch(MTVRP | {"distance_limit": [3.0], "demand_backhaul": [0, 0, 0.1, 0]})
    with np.load(path) as arrays:
        assert read(arrays, index=2).digest() == read(dict(arrays), index=2).digest() == read(path, index=2).digest()
    with pytest.raises(InputError, match="batch: locs is no array"):
        read({"locs": [[0, 0], [1]], "demand": [1]})


def test_capacity_is_in_the_unit_of_the_original_one(batch, caplog):
    path = batch(MTVRP)
    assert read(path, index=0, capacity=30).digest() == read(path, index=0).digest()
    assert read(path, index=0, capacity=1).demand == pytest.approx(DEMAND / 30) and not caplog.text


@pytest.mark.parametrize(
    ("stated", "is_sure"), [({"capacity": 30}, True), ({"vehicle_capacity": 1}, True), ({}, False)]
)
def test_capacity_makes_shares_of_it_whole(stated, is_sure, caplog):
    instance = read({"locs": LOCS, "demand": DEMAND / 30} | stated, capacity=30)
    assert (instance.demand.tolist(), instance.capacity) == (DEMAND.tolist(), 30)
    assert ("whole shares of 30" not in caplog.text) == is_sure


def test_small_amounts_are_not_taken_for_shares(caplog):
    amounts = [0, 0.5, 1, 0.5, 1]
    assert read({"locs": LOCS, "demand": amounts}, capacity=2).demand.tolist() == amounts
    assert "as they are stored. For shares" in caplog.text
    read({"locs": LOCS, "demand": DEMAND / 31}, capacity=30)
    assert "one vehicle can carry them all" in caplog.text


def test_demands_in_single_precision_fill_a_vehicle_exactly():
    demand = np.nextafter(DEMAND, np.float32(99), where=DEMAND > 0, out=DEMAND.copy())
    assert demand.astype(float).sum() > 30 + 1e-6
    assert check(read({"locs": LOCS, "demand": demand, "capacity": 30}), [[1, 2, 3, 4]]).feasible


def test_rounding_on_a_unit_square_is_questioned(caplog):
    read(CVRP | {"locs": 100 * LOCS[1:]}, rounding="round"), read(CVRP, rounding="thousandths")
    assert not caplog.text
    read(CVRP, rounding="round")
    assert "short legs may cost 0" in caplog.text


def test_one_instance_needs_no_index(tmp_path):
    np.savez(tmp_path / "one.npz", **CVRP)
    assert read(tmp_path / "one.npz").demand.tolist() == DEMAND.tolist()


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        (MTVRP | {"demand_backhaul": [0, 0, 0.1, 0], "backhaul_class": [3]}, "index 1: backhaul_class is 3"),
        (MTVRP | {"demand_backhaul": [0, 0.1]}, r"demand_backhaul has the shape \(2,\)"),
        (MTVRP | {"demand_backhaul": [0, 0, -0.1, 0]}, "customer 3 has pickup -3"),
        (MTVRP | {"distance_limit": [2.2]}, "customer 1 needs a route of at least 2.5"),
        (MTVRP | {"distance_limit": [0]}, "distance_limit cannot be 0"),
        (MTVRP | {"num_depots": [2]}, "for 2 depots and 3 customers"),
        (MTVRP | {"num_depots": [5]}, "num_depots is 5, not a whole number from 1 to 4"),
        (CVRP | {"depot": LOCS[:3], "num_depots": 2}, "num_depots is 2, but depot holds 3"),
        (CVRP | {"prize": [1, 1, 1, 1]}, "has prize"),
        (CVRP | {"capacity": [30, 40]}, "mixed fleets"),
        (CVRP | {"vehicle_capacity": 40}, "capacity is 30 and vehicle_capacity is 40"),
        (CVRP | {"capacity": None}, "add capacity="),
        (CVRP | {"depot": None}, "has no array depot"),
        (CVRP | {"demand": None}, "needs the arrays locs, and demand"),
        (CVRP | {"demand": DEMAND[:2]}, r"demand has the shape \(2,\)"),
        (CVRP | {"demand": [1, np.nan, 1, 1]}, "demand holds NaN"),
        (CVRP | {"demand": np.array([1, {}, 1, 1], object)}, "demand: it holds Python objects"),
        (MTVRP | {"speed": [0.0]}, "speed cannot be 0"),
    ],
)
def test_refusals(batch, arrays, message):
    with pytest.raises(InputError, match=message):
        read(batch(arrays), index=1)


def test_the_index_must_name_an_instance(batch, saved, cases):
    for index in (None, 8):
        with pytest.raises(InputError, match=r"holds 8 instances.*index=7"):
            read(batch(CVRP), index=index)
    with pytest.raises(InputError, match="index= would have no effect"):
        read(cases / "decimals.txt", index=0)
    with pytest.raises(InputError, match="cut short or damaged"):
        read(saved(batch(CVRP).read_bytes()[:300], "cut.npz"), index=0)


def test_batches_are_a_dataset(batch, tmp_path, caplog):
    def names(*fields, **options):
        return [instance.name for instance in Files(*fields).instances(None, ReadOptions(**options))]

    path = batch(CVRP | {"reward": 1.0})
    assert names(path, "test") == ["batch-3", "batch-7"] and caplog.text.count("arrays not used: reward") == 1
    assert names(path, "train", 4) == ["batch-0", "batch-1", "batch-2", "batch-4"]
    batch(MTVRP, "other.npz")
    assert len(names(tmp_path)) == 16 and names(tmp_path, index=5) == ["batch-5", "other-5"]
