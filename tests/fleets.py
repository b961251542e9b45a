"""Tiny random days with any combination of a fleet's rules, and their optima by enumeration."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, permutations

import numpy as np

from routefold.problem import travel
from routefold.problem.fleet import (
    BACKHAULS,
    DEPOTS,
    LOADS,
    OPTIONAL,
    PICKUPS,
    RULES,
    SHIFTS,
    SKILLS,
    STOPS,
    TYPES,
    WAGES,
    VehicleType,
)
from routefold.problem.instance import Instance

EVERY_COMBINATION = [chosen for size in range(1, len(RULES) + 1) for chosen in combinations(RULES, size)]
# Each rule alone, all together, and some in between.
COMBINATIONS = [*EVERY_COMBINATION[: len(RULES)], *EVERY_COMBINATION[len(RULES) :: 35], RULES]


def random_day(seed, rules=RULES, customers=5):
    """The seed also decides on windows, one-way matrices, distances apart from times, and open routes."""
    rng = np.random.default_rng(seed)
    depots = 2 if DEPOTS in rules else 1
    nodes, (windows, matrix, apart, is_open) = depots + customers, rng.random(4) < (0.6, 0.3, 0.2, 0.25)
    points = rng.integers(0, 50, (nodes, 2)).astype(float)
    legs = travel.from_points(points)
    if matrix:
        legs = travel.from_matrix(legs.to_matrix() * rng.uniform(1, 1.4, (nodes, nodes)))
    distances = travel.from_matrix(legs.to_matrix() * rng.uniform(0.6, 1.2, (nodes, nodes))) if apart else None
    if is_open:
        legs, distances = legs.without_return(), distances and distances.without_return()
    is_customer = np.arange(nodes) >= depots
    ready = rng.integers(0, 200, nodes) * is_customer * windows
    due = np.where(is_customer, ready + rng.integers(70, 160, nodes), 500) if windows else np.full(nodes, np.inf)
    loads = {name: rng.integers(1, 10, nodes) * is_customer for name in ("weight", "volume")[: 1 + (LOADS in rules)]}
    day = Instance(
        f"day-{seed}", legs, loads["weight"], ready, due, 5 * is_customer, 1, None, points, distances=distances
    )
    kinds = [VehicleType(tuple(rng.integers(12, 22, len(loads))), 2, "van")] * 2
    kinds = [kinds[0], kinds[1]._replace(name="lorry", depot=depots - 1, count=int(rng.integers(1, 3)))]
    if TYPES in rules:
        costs = {"fixed_cost": rng.integers(10, 50), "distance_cost": rng.uniform(1, 2)}
        kinds = [
            kinds[0]._replace(fixed_cost=rng.integers(15)),
            kinds[1]._replace(capacity=(30,) * len(loads), **costs),
        ]
    if SHIFTS in rules:
        kinds[0] = kinds[0]._replace(max_duration=rng.integers(90, 150), shift_start=rng.integers(40))
        kinds[1] = kinds[1]._replace(max_distance=rng.integers(80, 140), shift_end=rng.integers(200, 400))
    tied = np.where(rng.random(nodes) < 0.3, rng.integers(depots, size=nodes), -1)
    prizes = np.where(rng.random(nodes) < 0.6, rng.integers(5, 60, nodes), np.inf)
    prizes[-1] = 25
    more = {}
    if PICKUPS in rules or BACKHAULS in rules:
        picks_up, delivers = rng.random(nodes) < 0.4, rng.random(nodes) < (0.15 if BACKHAULS in rules else 0.5)
        picks_up[-1] = True
        more["pickups"] = {name: rng.integers(1, 12, nodes) * picks_up for name in loads}
        loads = {name: amounts * (delivers | ~picks_up) for name, amounts in loads.items()}
    if BACKHAULS in rules:
        more |= {"deliveries_first": True, "pickups_alone": rng.random() < 0.6}
    if SKILLS in rules:
        more["skills"] = {name: rng.random(nodes) < 0.25 for name in ("cold", "lift")}
        more["skills"]["cold"][-2] = True
        kinds = [kinds[0]._replace(skills=("lift",)), kinds[1]._replace(skills=("cold", "lift")[: rng.integers(1, 3)])]
    if WAGES in rules:
        kinds = [kind._replace(duration_cost=rng.uniform(0.1, 1.5)) for kind in kinds]
    if STOPS in rules:
        kinds = [kind._replace(max_stops=int(rng.integers(1, 4))) for kind in kinds]
    return day.with_fleet(kinds, depots, loads, tied, prizes if OPTIONAL in rules else None, **more)


def with_roads_closed(day, seed):
    """A fifth of them, for a day of at most nine places."""

    def closed(legs):
        if legs is None:
            return None
        matrix = legs.to_matrix().copy()
        gone = np.random.default_rng(seed).random((9, 9))[: len(matrix), : len(matrix)] < 0.2
        gone[:, [0, *range(day.nodes, len(matrix))]] &= not legs.open_routes
        return travel.from_matrix(np.where(gone, np.inf, matrix))._replace(open_routes=legs.open_routes)

    fleet = replace(day.fleet, travel=closed(day.fleet.travel), distances=closed(day.fleet.distances))
    return replace(day, travel=closed(day.travel), distances=closed(day.distances), fleet=fleet)


def optimum(instance):
    """Infinite if no plan is feasible. It uses neither the checker nor the solvers' segments."""
    fleet, customers = instance.fleet, frozenset(range(1, instance.nodes))
    times, lengths = (legs.to_matrix().tolist() for legs in instance.legs_with_depots)
    vehicles = [kind for kind in fleet.types for _ in range(min(kind.count, len(customers)))]

    def cost(route, kind):
        """The day from a departure at t ends at max(t + busy, done)."""
        here = home = fleet.place_of(kind.depot)
        (start, end), latest, busy, done, distance = fleet.shift(kind), math.inf, 0.0, -math.inf, 0.0
        for node in (*route, None):
            there, goes = home if node is None else node, node is not None or not instance.travel.open_routes
            time, due = goes * times[here][there], end if node is None else instance.due[node]
            busy, done, distance = busy + time, done + time, distance + goes * lengths[here][there]
            if busy == math.inf or max(start + busy, done) > due + 1e-9:
                return math.inf
            latest, here = min(latest, due - busy), there
            if node is not None:
                busy, done = busy + instance.service[node], max(done, instance.ready[node]) + instance.service[node]
        duration = max(busy, done - latest)
        fits = duration <= kind.max_duration + 1e-9 and distance <= kind.max_distance + 1e-9 and carries(route, kind)
        return kind.fixed_cost + kind.distance_cost * distance + kind.duration_cost * duration if fits else math.inf

    def carries(route, kind):
        for done in range(len(route) + 1 if fleet.pickups.any() else 0):
            behind, ahead = fleet.pickups[list(route[:done])], fleet.loads[list(route[done:])]
            if (behind.sum(axis=0) + ahead.sum(axis=0) > np.add(kind.capacity, 1e-9)).any():
                return False
            if fleet.deliveries_first and behind.any() and ahead.any():
                return False
        return fleet.pickups_alone or fleet.loads[list(route)].any() or not fleet.pickups[list(route)].any()

    @cache
    def cheapest(served, kind):
        too_full = (fleet.loads[list(served)].sum(axis=0) > np.add(kind.capacity, 1e-9)).any()
        if too_full or any(fleet.tied_depot[node] not in (-1, kind.depot) for node in served):
            return math.inf
        needed = {name for node in served for name, need in zip(fleet.skill_names, fleet.needs[node]) if need}
        if len(served) > kind.max_stops or not needed.issubset(kind.skills):
            return math.inf
        return min(cost(route, kind) for route in permutations(served)) if served else 0.0

    @cache
    def rest(left, vehicle):
        if vehicle == len(vehicles):
            return fleet.skip_penalty[list(left)].sum()
        parts = (frozenset(part) for size in range(len(left) + 1) for part in combinations(left, size))
        return min(cheapest(part, vehicles[vehicle]) + rest(left - part, vehicle + 1) for part in parts)

    return rest(customers, 0)


def share_of_optima(solve):
    """Of a day for each combination of rules, some with closed roads. A plan must be feasible wherever one can be."""
    hits = []
    for seed, rules in enumerate(COMBINATIONS):
        day = random_day(seed, rules) if seed % 3 else with_roads_closed(random_day(seed, rules), seed)
        least, result = optimum(day), solve(day)
        assert result.feasible == (least < math.inf), (seed, result.violations)
        if result.feasible:
            assert result.cost > least - 1e-6
            hits.append(result.cost < least * (1 + 1e-4))
    assert len(hits) > 25
    return np.mean(hits)
