"""The paper's optional local search: 2-opt within routes and relocation, to a local optimum."""

import numpy as np

from routefold.jit import compiled
from routefold.problem.instance import DEPOT, Arrays, Instance, Routes
from routefold.problem.keeping import require_kept
from routefold.problem.tours import to_routes, to_tour
from routefold.problem.travel import leg
from routefold.solvers.insertion import cheapest_place, first_fault

_GAIN = 1e-9  # the least saving in cost that counts, so that rounding errors cannot make the search cycle


def local_search(instance: Instance, routes: Routes) -> Routes:
    """Improve the routes to a local optimum. Every move lowers the cost, and leaves the changed routes feasible."""
    require_kept((), instance, "local search")
    problem, tour = instance.arrays, to_tour([[], *routes])
    while _two_opt(problem, tour) | _relocate(problem, tour):
        pass
    return to_routes(tour)


@compiled
def _reverse(tour: np.ndarray, first: int, last: int) -> None:
    while first < last:
        tour[first], tour[last] = tour[last], tour[first]
        first, last = first + 1, last - 1


@compiled
def _two_opt(problem: Arrays, tour: np.ndarray) -> bool:
    improved, depots, cost = False, np.flatnonzero(tour == DEPOT), problem.cost
    for start, end in zip(depots[:-1] + 1, depots[1:]):
        for first in range(start, end):
            turning = 0.0  # the extra cost of driving the segment backwards
            for last in range(first + 1, end):
                turning += leg(cost, tour[last], tour[last - 1]) - leg(cost, tour[last - 1], tour[last])
                old = leg(cost, tour[first - 1], tour[first]) + leg(cost, tour[last], tour[last + 1])
                new = leg(cost, tour[first - 1], tour[last]) + leg(cost, tour[first], tour[last + 1])
                if new + turning < old - _GAIN:
                    _reverse(tour, first, last)
                    if first_fault(problem, tour[start:end]) < 0:
                        improved = True
                        break
                    _reverse(tour, first, last)
    return improved


@compiled
def _move(tour: np.ndarray, origin: int, destination: int) -> None:
    step = 1 if destination > origin else -1
    for position in range(origin, destination, step):
        tour[position], tour[position + step] = tour[position + step], tour[position]


@compiled
def _relocate(problem: Arrays, tour: np.ndarray) -> bool:
    improved, cost, aside = False, problem.cost, len(tour) - 1
    for position in range(1, len(tour) - 1):
        before, customer, after = tour[position - 1], tour[position], tour[position + 1]
        if customer == DEPOT:
            continue
        saved = leg(cost, before, customer) + leg(cost, customer, after) - leg(cost, before, after)
        _move(tour, position, aside)
        start, end = position, position
        while tour[start - 1] != DEPOT:
            start -= 1
        while tour[end] != DEPOT:
            end += 1
        place, added = cheapest_place(problem, tour[:aside], customer)
        # Without the triangle inequality, taking a customer out can make a route late.
        better = added < saved - _GAIN and first_fault(problem, tour[start:end]) < 0
        _move(tour, aside, place if better else position)
        improved |= better
    return improved
