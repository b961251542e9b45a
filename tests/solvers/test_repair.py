import math

from hypothesis import given
from hypothesis import strategies as st

from routefold import check
from routefold.solvers.local_search import local_search
from routefold.solvers.repair import repair
from tests.instances import line, random_instance, route_cost


@given(st.integers(0, 999), st.lists(st.lists(st.integers(1, 8), max_size=10), max_size=4), st.booleans())
def test_any_routes_become_feasible_and_then_stay(seed, routes, roads):
    instance = random_instance(seed, 8, roads=roads)
    repaired = repair(instance, routes)
    assert check(instance, repaired).feasible
    assert repair(instance, repaired) == repaired


def test_each_step():
    assert repair(line([0, 1, 2]), [[1, 2, 1], [2]]) == [[1, 2]]
    assert repair(line([0, 1, 2, 3], due=[9, 1, 2, 3]), [[1, 3]]) == [[1, 2, 3]]
    assert repair(line([0, 1, 2], due=[9, 1, 2]), [[2, 1]]) == [[1, 2]]
    assert sorted(map(sorted, repair(line([0, 1, 2, 3, 4], capacity=2), [[1, 2, 3], [4]]))) == [
        [1, 2],
        [3, 4],
    ]
    assert len(repair(line([0, 1, 2, 3], vehicles=1), [[1], [2], [3]])) == 1


@given(st.integers(0, 999), st.booleans(), st.booleans())
def test_local_search_leaves_no_better_reversal_or_relocation(seed, roads, windows):
    instance = random_instance(seed, 9, windows, roads, capacity=35)
    start = repair(instance, [list(range(1, 10))])
    routes = local_search(instance, start)
    cost = sum(route_cost(instance, route) for route in routes)
    assert check(instance, routes).feasible
    assert cost <= check(instance, start).cost + 1e-9 < math.inf
    for neighbour in _neighbours(routes):
        assert sum(route_cost(instance, route) for route in neighbour) > cost - 1e-6


def _neighbours(routes):
    for number, route in enumerate(routes):
        others = routes[:number] + routes[number + 1 :]
        for first, customer in enumerate(route):
            for last in range(first + 2, len(route) + 1):
                yield [*others, route[:first] + route[first:last][::-1] + route[last:]]
            without = [*others, route[:first] + route[first + 1 :]]
            for k, host in enumerate(without):
                for place in range(len(host) + 1):
                    yield [*without[:k], [*host[:place], customer, *host[place:]], *without[k + 1 :]]
