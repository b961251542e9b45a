"""Small instances, and answers found by plain enumeration, for tests of any package."""

import math
from itertools import permutations

import numpy as np

from routefold.problem import travel
from routefold.problem.instance import Instance


def line(positions, demand=1.0, ready=0.0, due=math.inf, service=0.0, capacity=100.0, **fields):
    """Nodes on a straight line, the depot first."""
    points = np.array([(x, 0.0) for x in positions], dtype=float)
    demand, ready, due, service = (np.full(len(points), v, dtype=float) for v in (demand, ready, due, service))
    demand[0] = service[0] = 0
    return Instance(
        "line",
        travel.from_points(points),
        demand,
        ready,
        due,
        service,
        capacity,
        coordinates=points,
        **fields,
    )


def random_instance(seed, customers, windows=True, roads=False, capacity=25.0, **fields):
    """Every customer can be served alone. `roads` gives an asymmetric matrix and no coordinates."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 50, (customers + 1, 2))
    legs = travel.from_points(points)
    if roads:
        legs = travel.from_matrix(legs.to_matrix() * rng.uniform(1, 1.6, (customers + 1, customers + 1)))
    demand, service = rng.integers(1, 11, (2, customers + 1)).astype(float)
    ready, due = np.zeros(customers + 1), np.full(customers + 1, math.inf)
    if windows:
        ready = rng.uniform(0, 150, customers + 1)
        ready[0] = 5
        due = np.maximum(ready, 5 + legs.to_matrix()[0]) + rng.uniform(0, 90, customers + 1)
        back = np.maximum(ready, 5 + legs.to_matrix()[0]) + service + legs.to_matrix()[:, 0]
        due[0] = back[1:].max() + 20
    demand[0] = service[0] = 0
    coordinates = None if roads else points
    return Instance(f"random-{seed}", legs, demand, ready, due, service, capacity, coordinates=coordinates, **fields)


def route_cost(instance, route, matrix=None):
    """The cost of one route, infinite if it breaks a rule. Shares no code with the checker."""
    matrix = instance.travel.to_matrix() if matrix is None else matrix
    if sum(instance.demand[list(route)]) > instance.capacity + 1e-6:
        return math.inf
    time, cost = instance.ready[0], 0.0
    paid = matrix if instance.distances is None else instance.distances.to_matrix()
    for here, there in zip([0, *route], [*route, 0]):
        cost += paid[here, there]
        time = max(time + matrix[here, there], instance.ready[there])
        if time > instance.due[there] + 1e-6:
            return math.inf
        time += instance.service[there]
    return cost


def optimum(instance):
    """The cost of the best plan within the fleet, by enumeration. For up to 7 customers."""
    matrix, best_route = instance.travel.to_matrix(), {}
    for length in range(1, instance.nodes):
        for route in permutations(range(1, instance.nodes), length):
            served = frozenset(route)
            best_route[served] = min(best_route.get(served, math.inf), route_cost(instance, route, matrix))
    usable = {served: cost for served, cost in best_route.items() if cost < math.inf}

    def cover(left, vehicles):
        if not left or not vehicles:
            return math.inf if left else 0.0
        options = (served for served in usable if min(left) in served and served <= left)
        return min((usable[s] + cover(left - s, vehicles - 1) for s in options), default=math.inf)

    return cover(frozenset(range(1, instance.nodes)), instance.vehicles or instance.customers)
