"""What every encoding must do, and what is special to each."""

import dimod
import numpy as np
import pytest

from routefold import LaneSampler, check
from routefold.qubo.arcs import ArcEncoding
from routefold.qubo.link import LinkEncoding
from routefold.qubo.position import PositionEncoding
from routefold.qubo.set_partition import SetPartitionEncoding
from tests.instances import line, optimum, random_instance, route_cost

SLACK_FREE = [ArcEncoding(), LinkEncoding(), SetPartitionEncoding()]


def energy(qubo, routes):
    return qubo.bqm.energy((qubo.sample_of(routes), qubo.bqm.variables))


@pytest.mark.parametrize("encoding", [*SLACK_FREE, PositionEncoding()])
@pytest.mark.parametrize("customers", [1, 2, 5])
def test_the_best_sample_is_feasible(encoding, customers):
    instance = random_instance(2, customers, roads=True, capacity=99)
    qubo = encoding.encode(instance, 0)
    best = LaneSampler().sample(qubo.bqm, num_reads=512, seed=0).truncate(1).record.sample[0]
    assert sorted(c for route in qubo.decode(best) for c in route) == list(range(1, instance.nodes))
    if not isinstance(encoding, ArcEncoding):
        assert check(instance, qubo.decode(best)).feasible


@pytest.mark.parametrize("encoding", SLACK_FREE)
def test_a_plans_energy_is_its_cost(encoding):
    instance, routes = random_instance(0, 3, windows=False, roads=True, capacity=18), [[1], [2], [3]]
    assert energy(encoding.encode(instance, 0), routes) == pytest.approx(check(instance, routes).cost)


@pytest.mark.parametrize("encoding", [LinkEncoding(), SetPartitionEncoding()])
@pytest.mark.parametrize("seed", range(6))
def test_the_ground_state_is_the_enumerated_optimum(encoding, seed):
    instance = random_instance(seed, 3, roads=True, capacity=14)
    qubo = encoding.encode(instance, 0)
    assert dimod.ExactSolver().sample(qubo.bqm).first.energy == pytest.approx(optimum(instance))


def test_links_conflict_when_three_nodes_overload_a_vehicle():
    instance = line([0, 5, 6, 7], capacity=2)
    qubo = LinkEncoding().encode(instance)
    assert energy(qubo, [[1, 2], [3]]) == pytest.approx(12 + 14)
    assert energy(qubo, [[1, 2, 3]]) > energy(qubo, [[1], [2, 3]]) == pytest.approx(10 + 14)


def test_arcs_leave_out_late_legs_and_charge_two_cycles():
    qubo = ArcEncoding().encode(line([0, 1, 2, 3], due=[99, 1, 9, 9]))
    assert [2, 1] not in qubo.arcs.tolist()
    cycle = np.array([arc in ([0, 1], [1, 0], [2, 3], [3, 2]) for arc in qubo.arcs.tolist()], int)
    assert qubo.bqm.energy((cycle, qubo.bqm.variables)) == pytest.approx(4 + 5e5)
    assert qubo.decode(cycle) == [[1]]


@pytest.mark.parametrize("max_routes", [3, 12, 250])
def test_an_exact_cover_of_feasible_routes_survives_the_cap(max_routes):
    instance = random_instance(0, 12)
    qubo = SetPartitionEncoding(max_routes=max_routes).encode(instance)
    assert [route_cost(instance, route) for route in qubo.pool] == pytest.approx(qubo.costs)
    assert qubo.measures(np.zeros(len(qubo.pool)))["pool_optimum"] >= 1


def test_the_pool_optimum_is_exact():
    instance = random_instance(4, 4)
    qubo = SetPartitionEncoding(orders=300).encode(instance)
    assert qubo.measures(np.zeros(len(qubo.pool)))["pool_optimum"] == pytest.approx(optimum(instance))
