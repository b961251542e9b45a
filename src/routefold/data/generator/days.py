"""Seeded delivery days with any of a fleet's rules.

Routes are planted first, and the fleet and the windows are made to suit them. So the fleet is limited, and can serve
every order under every rounding. A unit of x and y takes a minute, and times are minutes since midnight.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from routefold.data.cells.limits import require_size
from routefold.data.drafts.draft import FIELDS, Draft
from routefold.data.generator.planting import whole_legs
from routefold.errors import InputError, require_choice, require_whole
from routefold.problem.fleet import FREE, VehicleType

FEATURES = ("loads", "types", "depots", "shifts", "optional")
_ANY = "|".join(FEATURES)
DAY_NAME = re.compile(rf"generated-(fleet|(?:{_ANY})(?:\+(?:{_ANY}))*)-([0-9]{{1,18}})-([0-9]{{1,30}})")

_SIDE, _OPENS, _CLOSES, _SHIFT = 60, 420.0, 1140.0, 480.0
_VANS = (
    VehicleType((500.0, 4.0), name="small van", fixed_cost=40.0, distance_cost=1.0),
    VehicleType((1000.0, 6.5), name="large van", fixed_cost=70.0, distance_cost=1.4),
    VehicleType((750.0, 6.0), name="electric van", fixed_cost=65.0, distance_cost=0.8),
)
_RANGE = 160.0  # of the first kind. Any order alone is within it
_SHARE_TIED, _SHARE_OPTIONAL, _SHARE_WITH_WINDOWS = 0.1, 0.2, 0.75

Planted = list[tuple[VehicleType, list[int]]]
"""Each route with its vehicle. Routes list the draft's rows, in which the depots come first."""


def day_name(features: Sequence[str], customers: int, seed: int) -> str:
    """The name that `routefold.read` takes. Raises `InputError` unless `features` lists some of `FEATURES`."""
    if isinstance(features, str) or not isinstance(features, Sequence) or not features:
        raise InputError(f"dataset.features must list some of {', '.join(FEATURES)}, not {features!r}")
    for feature in features:
        require_choice("dataset.features", feature, FEATURES)
    chosen = [feature for feature in FEATURES if feature in features]
    return f"generated-{'fleet' if len(chosen) == len(FEATURES) else '+'.join(chosen)}-{customers}-{seed}"


def generate_day(features: Sequence[str], customers: int, seed: int) -> tuple[Draft, Planted]:
    """A day with these of the `FEATURES`, and a feasible plan that serves all its `customers`."""
    require_whole("customers", customers)
    name = day_name(features, customers, seed)
    require_size(name, customers + 1)
    rng, depots = np.random.default_rng([customers, seed]), 2 if "depots" in features else 1
    is_order = np.arange(depots + customers) >= depots
    points = _map(rng, depots, customers)
    weight = np.clip(rng.gamma(2.0, 22.0, len(points)).round(), 2, 250) * is_order
    volume = np.clip((weight / rng.uniform(70, 280, len(points))).round(2), 0.01, 3.0) * is_order
    loads = {"weight": weight, "volume": volume} if "loads" in features else {"weight": weight}
    service = (5 + weight // 20) * is_order
    home = np.argmin([whole_legs(depot, points) for depot in points[:depots]], axis=0)
    vans = [van._replace(capacity=van.capacity[: len(loads)]) for van in _vans(rng, features)]
    table = np.column_stack([*loads.values()])
    plan = [
        route
        for depot in range(depots)
        for route in _sweep(rng, points, table, service, depot, np.flatnonzero(is_order & (home == depot)), vans)
    ]
    ready, due = _windows(rng, points, service, plan)
    stops = [*(f"Depot {depot + 1}" for depot in range(depots)), *map(str, range(1, customers + 1))]
    draft = Draft(name, name, stops, dict(zip(FIELDS, (*points.T, weight, ready, due, service))), {}, stops=stops)
    draft.other_depots, draft.loads, draft.clock_times = list(range(1, depots)), loads, True
    # Each depot has one vehicle to spare.
    counts = Counter([*(kind for kind, _ in plan), *(vans[0]._replace(depot=depot) for depot in range(depots))])
    for kind, count in sorted(counts.items()):
        at = f" ({stops[kind.depot]})" if depots > 1 else ""
        draft.vehicle_types.append(kind._replace(count=count, name=kind.name + at))
    draft.vehicles = counts.total()
    if depots > 1:
        draft.tied_depot = np.where(rng.random(len(points)) < _SHARE_TIED, home, FREE)
    if "optional" in features:
        is_optional = rng.permutation(customers) < max(1, round(_SHARE_OPTIONAL * customers))
        prizes = (2 + weight * rng.uniform(0.05, 0.4, len(points))).round()
        draft.skip_penalty = np.where(np.append(is_order[:depots], is_optional), prizes, np.inf)
    return draft, plan


def _map(rng: np.random.Generator, depots: int, customers: int) -> np.ndarray:
    """Half of the orders lie in a few towns. Two depots lie west and east of the middle."""
    towns = rng.uniform(0.15, 0.85, (rng.integers(3, 7), 2))
    in_town = towns[rng.integers(len(towns), size=customers)] + rng.normal(0, 0.06, (customers, 2))
    orders = np.where(rng.random((customers, 1)) < 0.5, in_town, rng.random((customers, 2)))
    middles = [(0.5, 0.5)] if depots == 1 else [(0.3, 0.5), (0.7, 0.5)]
    return (_SIDE * np.clip(np.vstack([middles + rng.uniform(-0.1, 0.1, (depots, 2)), orders]), 0, 1)).round(1)


def _vans(rng: np.random.Generator, features: Sequence[str]) -> list[VehicleType]:
    vans = list(_VANS[: rng.integers(2, 4)]) if "types" in features else [VehicleType(_VANS[2].capacity, name="van")]
    if "shifts" not in features:
        return vans
    vans = [van._replace(max_duration=_SHIFT) for van in vans]
    return [vans[0]._replace(max_distance=_RANGE, shift_end=_CLOSES - 120), *vans[1:]]


def _sweep(
    rng: np.random.Generator,
    points: np.ndarray,
    loads: np.ndarray,
    service: np.ndarray,
    depot: int,
    orders: np.ndarray,
    vans: list[VehicleType],
) -> Iterator[tuple[VehicleType, list[int]]]:
    """Round the depot, the kinds of van in turn take orders by cheapest insertion until one does not fit."""
    east, north = (points[orders] - points[depot]).T
    left = orders[np.argsort((np.arctan2(north, east) + rng.uniform(0, math.tau)) % math.tau, kind="stable")].tolist()
    turn = depot
    while left:
        turn += 1
        van, route, distance = vans[turn % len(vans)], list[int](), 0.0
        while left:
            tour, order = points[[depot, *route, depot]], left[-1]
            near = whole_legs(tour, points[order])
            detours = near[:-1] + near[1:] - whole_legs(tour[:-1], tour[1:])
            longer, served = distance + detours.min(), [*route, order]
            is_full = np.any(loads[served].sum(axis=0) > van.capacity) or longer > van.max_distance
            if route and (is_full or longer + service[served].sum() > _SHIFT):
                break
            route.insert(int(detours.argmin()), left.pop())
            distance = longer
        yield van._replace(depot=depot), route


def _windows(
    rng: np.random.Generator, points: np.ndarray, service: np.ndarray, plan: Planted
) -> tuple[np.ndarray, np.ndarray]:
    """Of two to four hours, from a full or half hour. Each holds its planted arrival, however the legs are rounded."""
    ready, due = np.full(len(points), _OPENS), np.full(len(points), _CLOSES)
    for van, route in plan:
        tour = [van.depot, *route, van.depot]
        times = np.cumsum(service[tour[:-1]] + whole_legs(points[tour[:-1]], points[tour[1:]]))
        arrival = rng.uniform(_OPENS, min(_CLOSES, van.shift_end) - times[-1]) + times[:-1]
        width = rng.choice([120, 180, 240], len(route))
        opens = np.maximum(_OPENS, 30 * np.ceil((arrival - rng.uniform(30, width)) / 30))
        has_window = rng.random(len(route)) < _SHARE_WITH_WINDOWS
        ready[route] = np.where(has_window, opens, _OPENS)
        due[route] = np.where(has_window, np.minimum(opens + width, _CLOSES), _CLOSES)
    return ready, due
