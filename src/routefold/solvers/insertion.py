"""Feasible insertion into a tour, on which repair and local search are built."""

import numpy as np

from routefold.jit import compiled, kernel
from routefold.problem.instance import DEPOT, SLACK, Arrays
from routefold.problem.travel import leg


@kernel
def first_fault(problem: Arrays, route: np.ndarray) -> int:
    """Find the position of the first customer that is late, has no road to it or does not fit in the vehicle.

    If only the return to the depot is at fault, this is the last position. For a feasible route it is -1.
    """
    here, time, load = DEPOT, problem.ready[DEPOT], 0.0
    for position, customer in enumerate(route):
        time += leg(problem.travel, here, customer)
        load += problem.demand[customer]
        if time > problem.due[customer] + SLACK or time == np.inf or load > problem.capacity + SLACK:
            return position
        here, time = customer, max(time, problem.ready[customer]) + problem.service[customer]
    time += leg(problem.travel, here, DEPOT)
    return len(route) - 1 if time > problem.due[DEPOT] + SLACK or time == np.inf else -1


@compiled
def cheapest_place(problem: Arrays, tour: np.ndarray, customer: int) -> tuple[int, float]:
    """Find the position before which inserting the customer adds the least cost, and that cost.

    The position is -1 if the customer fits in no route. Every route of the tour ends with the depot. Routes that are
    empty or already infeasible are passed over.
    """
    best, least, start = -1, np.inf, 0
    latest = np.empty(len(tour))
    for end in np.flatnonzero(tour == DEPOT):
        route, first, start = tour[start:end], start, int(end) + 1
        load = problem.demand[customer]
        latest[end] = problem.due[DEPOT]
        for position in range(end - 1, first - 1, -1):
            node = tour[position]
            onward = problem.service[node] + leg(problem.travel, node, tour[position + 1])
            latest[position] = min(problem.due[node], latest[position + 1] - onward)
            load += problem.demand[node]
        if len(route) == 0 or load > problem.capacity + SLACK or first_fault(problem, route) >= 0:
            continue
        here, time = DEPOT, problem.ready[DEPOT]
        for position in range(first, end + 1):
            there = tour[position]
            to, onward = leg(problem.travel, here, customer), leg(problem.travel, customer, there)
            direct = leg(problem.travel, here, there)
            finish = max(time + to, problem.ready[customer]) + problem.service[customer]
            in_time = time + to <= problem.due[customer] + SLACK and finish + onward <= latest[position] + SLACK
            if in_time:
                cost = problem.cost
                added = leg(cost, here, customer) + leg(cost, customer, there) - leg(cost, here, there)
                if added < least:
                    best, least = position, added
            here, time = there, max(time + direct, problem.ready[there]) + problem.service[there]
    return best, least


def insert(problem: Arrays, tour: np.ndarray, customer: int) -> np.ndarray:
    """The tour with the customer at its cheapest feasible place, or else in a route of its own."""
    place, _ = cheapest_place(problem, tour, customer)
    return np.append(tour, [customer, DEPOT]) if place < 0 else np.insert(tour, place, customer)
