"""The plans that the generator builds its instances around, which prove them feasible."""

import math

import numpy as np

from routefold.problem.instance import DEPOT, Routes

_SECTOR = 250  # customers planned together, which keeps the work linear


def whole_legs(origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
    """Distances rounded up: a plan that is on time with these is on time under every rounding."""
    return np.ceil(np.sqrt(((origins - destinations) ** 2).sum(axis=-1)))


def cluster_routes(
    points: np.ndarray, cluster: np.ndarray, demand: np.ndarray, capacity: float, clusters_a_route: int
) -> Routes:
    """Short tours of neighbouring clusters. Demands are lowered in place until each route's load fits."""
    by_cluster = np.argsort(cluster, kind="stable")[1:]
    members = np.split(by_cluster, np.flatnonzero(np.diff(cluster[by_cluster])) + 1)
    centres = np.array([points[nodes].mean(axis=0) for nodes in members])
    plan: Routes = []
    for group in _neighbourhoods(centres - points[DEPOT], clusters_a_route):
        tour = _short_tour(points, np.concatenate([members[index] for index in group]))
        for route in np.array_split(tour, math.ceil(10 * len(tour) / capacity)):
            while demand[route].sum() > capacity:
                demand[route[demand[route].argmax()]] -= 10
            plan.append(route.tolist())
    return plan


def greedy_routes(
    points: np.ndarray,
    demand: np.ndarray,
    ready: np.ndarray,
    due: np.ndarray,
    service: np.ndarray,
    capacity: float,
) -> Routes:
    """Sector by sector, each vehicle goes on to whoever is near and soon due. `due` allows for the return."""
    east, north = (points[1:] - points[DEPOT]).T
    by_angle = 1 + np.argsort(np.arctan2(north, east), kind="stable")
    plan: Routes = []
    for left in np.array_split(by_angle, math.ceil(len(by_angle) / _SECTOR)):
        while left.size:
            plan.append([])
            here, time, room = DEPOT, 0.0, capacity
            while True:
                legs = whole_legs(points[here], points[left])
                start = np.maximum(time + legs, ready[left])
                fits = (start <= due[left]) & (demand[left] <= room)
                if not fits.any():
                    break
                pick = np.where(fits, legs + start + 0.3 * due[left], np.inf).argmin()
                here, left = int(left[pick]), np.delete(left, pick)
                time, room = start[pick] + service[here], room - demand[here]
                plan[-1].append(here)
    return plan


def _neighbourhoods(centres: np.ndarray, size: int) -> list[np.ndarray]:
    """Groups of `size` centres: each time the one farthest from the origin, with those nearest to it."""
    left = np.argsort(-np.hypot(*centres.T), kind="stable")
    groups = []
    while left.size:
        ring = centres[left[:_SECTOR]]
        nearest = np.argsort(np.hypot(*(ring - ring[0]).T), kind="stable")[:size]
        groups.append(left[nearest])
        left = np.delete(left, nearest)
    return groups


def _short_tour(points: np.ndarray, customers: np.ndarray) -> np.ndarray:
    """The customers in an order that no 2-opt move shortens."""
    nodes = np.concatenate([[DEPOT], customers])
    legs = np.sqrt(((points[nodes, None] - points[nodes]) ** 2).sum(axis=-1))
    tour = np.append(np.arange(len(nodes)), 0)
    while True:
        tails, heads = tour[:-1], tour[1:]
        kept = legs[tails, heads]
        gain = np.triu(kept[:, None] + kept - legs[tails[:, None], tails] - legs[heads[:, None], heads], 2)
        first, last = divmod(int(gain.argmax()), len(gain))
        if gain[first, last] < 1e-9:
            return nodes[tour[1:-1]]
        tour[first + 1 : last + 1] = tour[last:first:-1].copy()
