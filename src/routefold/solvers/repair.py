"""The paper's classical repair of sampled routes, in four steps."""

from collections.abc import Iterable

import numpy as np

from routefold.problem.instance import Arrays, Instance, Routes
from routefold.problem.keeping import require_kept
from routefold.problem.tours import to_routes, to_tour
from routefold.solvers.insertion import first_fault, insert


def repair(instance: Instance, routes: Routes) -> Routes:
    """Turn sampled routes into a plan that serves each customer once. A feasible plan is left as it is.

    If every customer can be served at all, the result is feasible, except that it may need too many vehicles.
    """
    require_kept((), instance, "repair")
    problem = instance.arrays
    routes = _without_duplicates(routes)
    served = {customer for route in routes for customer in route}
    routes = _with(problem, routes, (customer for customer in range(1, instance.nodes) if customer not in served))
    routes = [_in_time_order(problem, route) for route in routes]
    return _within_fleet(problem, _with_faults_moved(problem, routes))


def _without_duplicates(routes: Routes) -> Routes:
    seen: set[int] = set()
    kept = []
    for route in routes:
        kept.append([customer for customer in dict.fromkeys(route) if customer not in seen])
        seen.update(route)
    return kept


def _with(problem: Arrays, routes: Routes, customers: Iterable[int]) -> Routes:
    tour = to_tour(routes)
    for customer in customers:
        tour = insert(problem, tour, customer)
    return to_routes(tour)


def _fault(problem: Arrays, route: list[int]) -> int:
    return first_fault(problem, np.array(route, dtype=np.int64))


def _in_time_order(problem: Arrays, route: list[int]) -> list[int]:
    """Sort an infeasible route by due time or by ready time if that makes it feasible. Otherwise leave it as it is."""
    if _fault(problem, route) < 0:
        return route
    orders = (sorted(route, key=times.__getitem__) for times in (problem.due, problem.ready))
    return next((order for order in orders if _fault(problem, order) < 0), route)


def _with_faults_moved(problem: Arrays, routes: Routes) -> Routes:
    ejected = []
    for route in routes:
        while route and (position := _fault(problem, route)) >= 0:
            ejected.append(route.pop(position))
    return _with(problem, routes, ejected)


def _within_fleet(problem: Arrays, routes: Routes) -> Routes:
    """While there are too many routes, dissolve the shortest one whose customers all fit into the others."""
    tried = 0
    while len(routes) > problem.vehicles and tried < len(routes):
        others = sorted(routes, key=len)
        dissolved = others.pop(tried)
        shared_out = _with(problem, others, dissolved)
        if len(shared_out) < len(routes):
            routes = shared_out
        else:
            tried += 1
    return routes
