"""Routes as one array, for compiled code: customers in order, with the depot (0) between routes."""

from collections.abc import Sequence

import numpy as np

from routefold.problem.instance import DEPOT, Routes


def to_tour(routes: Sequence[Sequence[int]]) -> np.ndarray:
    return np.array([node for route in routes for node in (*route, DEPOT)], dtype=np.int64)


def to_tours(plans: Sequence[Routes]) -> np.ndarray:
    """One row per plan, padded with the depot."""
    tours = [to_tour(routes) for routes in plans]
    padded = np.zeros((len(tours), max(map(len, tours), default=0)), dtype=np.int64)
    for row, tour in zip(padded, tours):
        row[: len(tour)] = tour
    return padded


def to_routes(tour: np.ndarray) -> Routes:
    """The non-empty routes of a tour."""
    routes: Routes = [[]]
    for node in tour.tolist():
        if node != DEPOT:
            routes[-1].append(node)
        elif routes[-1]:
            routes.append([])
    return routes if routes[-1] else routes[:-1]
