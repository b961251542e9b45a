"""Seeded instances in the style of Solomon's six families, at any size.

C customers lie in clusters, with windows built around good routes. R customers lie anywhere and have
windows at random times. RC mixes both maps. Series 1 has short routes, series 2 long ones.
"""

import math
import re

import numpy as np

from routefold.data.cells.limits import require_size
from routefold.data.generator.maps import SIDE, draw_map
from routefold.data.generator.planting import cluster_routes, greedy_routes, whole_legs
from routefold.errors import require_choice, require_whole
from routefold.problem import travel
from routefold.problem.instance import DEPOT, Instance, Routes

FAMILIES = ("C1", "C2", "R1", "R2", "RC1", "RC2")
GENERATED_NAME = re.compile(r"generated-(R?C[12]|R[12])-([0-9]{1,18})-([0-9]{1,30})", re.IGNORECASE)

# Ranges around what Solomon's training instances show.
_CAPACITY = {"C1": 200, "C2": 700, "R1": 200, "R2": 1000, "RC1": 200, "RC2": 1000}
_HORIZON = {"R": (4.1, 5.6), "RC": (3.4, 4.8)}  # of series 1, in distances to the farthest customer
_WINDOW_WIDTH = {  # as a share of the horizon
    "C1": (0.04, 0.32),
    "C2": (0.04, 0.22),
    "R1": (0.03, 0.48),
    "R2": (0.09, 0.52),
    "RC1": (0.09, 0.45),
    "RC2": (0.10, 0.45),
}
_SHARES_WITH_WINDOWS = (1.0, 1.0, 1.0, 1.0, 0.75, 0.75, 0.5, 0.25)


def generate(family: str, customers: int, seed: int) -> Instance:
    return generate_with_plan(family, customers, seed)[0]


def generate_with_plan(family: str, customers: int, seed: int, *, stretch: int = 1) -> tuple[Instance, Routes]:
    """An instance, and a plan that is feasible for it under every rounding. `stretch` lengthens a C family's routes."""
    require_choice("family", family, FAMILIES)
    require_whole("customers", customers)
    require_whole("seed", seed, least=0)
    name = f"generated-{family}-{customers}-{seed}"
    require_size(name, customers + 1)
    rng = np.random.default_rng([FAMILIES.index(family), customers, seed])
    kind, long_routes = family[:-1], family.endswith("2")
    points, cluster = draw_map(rng, kind, customers, spread=1.5 if family == "C2" else 1.0)
    demand = _demands(rng, kind, customers)
    capacity = 10.0 * stretch * round(_CAPACITY[family] * rng.uniform(0.85, 1.2) / 10)
    service = np.full(customers + 1, round((90 if kind == "C" else 10) * rng.uniform(0.8, 1.2)), dtype=float)
    service[DEPOT] = 0
    reach = whole_legs(points[DEPOT], points)
    if kind == "C":
        plan = cluster_routes(points, cluster, demand, capacity, clusters_a_route=stretch * (3 if long_routes else 1))
        centre, last_return = _arrivals(points, service, plan)
        horizon = math.ceil(max(last_return, (32 if long_routes else 11) * service[1]) * rng.uniform(1, 1.08))
    else:
        radius = max(reach.max(), 0.6 * SIDE[kind])
        horizon = math.ceil(radius * rng.uniform(*_HORIZON[kind]) * (4.0 if long_routes else 1.0))
        centre = rng.uniform(reach, horizon - reach - service).round()
    ready, due = _windows(rng, family, centre, reach, horizon - reach - service)
    ready[DEPOT], due[DEPOT] = 0, horizon
    if kind != "C":
        plan = greedy_routes(points, demand, ready, due, service, capacity)
    vehicles = min(customers, max(math.ceil(customers / 4), math.ceil(1.1 * len(plan)) + 1))
    legs = travel.from_points(points)
    return Instance(name, legs, demand, ready, due, service, capacity, vehicles, points, family=family), plan


def _demands(rng: np.random.Generator, kind: str, customers: int) -> np.ndarray:
    tens = rng.choice([10.0, 20.0, 30.0, 40.0, 50.0], customers, p=[0.52, 0.26, 0.13, 0.07, 0.02])
    scattered = np.clip(rng.gamma(2.6, 5.6, customers).round(), 1, 45)
    in_tens = rng.random(customers) < {"C": 1.0, "R": 0.0, "RC": 0.6}[kind]
    return np.concatenate([[0.0], np.where(in_tens, tens, scattered)])


def _arrivals(points: np.ndarray, service: np.ndarray, plan: Routes) -> tuple[np.ndarray, float]:
    """When the plan reaches each customer if it never waits, and when its last vehicle is back."""
    arrival, last_return = np.zeros(len(points)), 0.0
    for route in plan:
        origins = [DEPOT, *route]
        times = np.cumsum(service[origins] + whole_legs(points[origins], points[[*route, DEPOT]]))
        arrival[route], last_return = times[:-1], max(last_return, times[-1])
    return arrival, last_return


def _windows(
    rng: np.random.Generator, family: str, centre: np.ndarray, earliest: np.ndarray, latest: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Windows that hold `centre`, shifted where needed to lie between `earliest` and `latest`."""
    horizon, nodes = latest[DEPOT], len(centre)
    mean = horizon * math.exp(rng.uniform(*np.log(_WINDOW_WIDTH[family])))
    variation = rng.choice([0.0, 0.0, 0.17, 0.35, 0.6])
    width = (mean * np.clip(rng.normal(1, variation, nodes), 0.15, None)).round()
    ready = np.maximum(earliest, np.minimum(centre - width // 2, latest - width))
    due = np.minimum(ready + width, latest)
    has_window = rng.permutation(nodes) < rng.choice(_SHARES_WITH_WINDOWS) * nodes
    return np.where(has_window, ready, 0.0), np.where(has_window, due, latest)
