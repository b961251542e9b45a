"""Each customer's nearest customers among those that can follow it, or precede it, in one route."""

import math
from typing import NamedTuple

import numpy as np

from routefold.jit import inlined, kernel
from routefold.problem.arrays import FleetArrays, Loads, fleet_arrays
from routefold.problem.instance import DEPOT, SLACK, Instance
from routefold.problem.segments import join_loads, joined, lateness, may_be_served, row_of, segment_of, spare_loads
from routefold.problem.travel import Travel, leg

# A minute of waiting that no schedule avoids counts as this much travel.
WAIT_WEIGHT = 0.2
_FLAT = 4  # a map that is this many times as wide as high is scanned from side to side
_LONGEST_SCAN = 6000  # customers. A node that few can follow, such as a full route, would else scan them all


class _Ladder(NamedTuple):
    """Customers sorted by one coordinate."""

    order: np.ndarray
    heights: np.ndarray
    own_height: np.ndarray  # of the end of each node that seeks neighbours
    own_rung: np.ndarray
    sides: np.ndarray  # the other coordinate, in the plane; else zeros
    own_side: np.ndarray


def nearest(instance: Instance, count: int, preceding: bool = False) -> np.ndarray:
    """A (nodes, count) table, nearest first. Short rows and the depot's row are padded with 0."""
    fleet, weight = fleet_arrays(instance), WAIT_WEIGHT * cost_per_time(instance)
    own = others = own_side = sides = np.zeros(instance.nodes)
    if not instance.cost.is_explicit:
        width, height = np.ptp(instance.cost.exits[1:], axis=0)
        axis = 0 if width > _FLAT * height and not instance.cost.minutes_per_radian else 1
        ends = instance.cost.exits[:, axis].copy(), instance.cost.entries[:, axis].copy()
        own, others = ends[::-1] if preceding else ends
        if not instance.cost.minutes_per_radian:
            ends = instance.cost.exits[:, 1 - axis].copy(), instance.cost.entries[:, 1 - axis].copy()
            own_side, sides = ends[::-1] if preceding else ends
    order = np.argsort(others[1:], kind="stable") + 1
    table = np.zeros((instance.nodes, max(1, min(count, instance.customers - 1))), np.int64)
    rungs = _rungs(others[order], order, own, table.shape[1])
    ladder = _Ladder(order, others[order], own, rungs, sides[order], own_side)
    _fill(fleet, spare_loads(fleet), table, np.empty(table.shape[1]), preceding, ladder, weight)
    return table


def _rungs(heights: np.ndarray, order: np.ndarray, own: np.ndarray, count: int) -> np.ndarray:
    """Where each node's scan begins. Ties go to whoever is met first.

    A crowd at one height would all list the same few, of which a folding can use each only once. So there each
    begins at its own place.
    """
    lowest, highest = np.searchsorted(heights, own), np.searchsorted(heights, own, side="right")
    place = np.concatenate([[0], np.argsort(order)])
    return np.where(highest - lowest > count + 1, np.clip(place, lowest, highest), lowest)


def cost_per_time(instance: Instance) -> float:
    """What a unit of travel time costs, on average over the legs that leave the depot."""
    if instance.distances is None:
        return 1.0
    time, cost = (legs.between(DEPOT, np.arange(instance.nodes)) for legs in (instance.travel, instance.cost))
    roads = np.isfinite(time + cost)
    return float(cost[roads].sum() / time[roads].sum()) if time[roads].any() and cost[roads].any() else 1.0


def nearest_pairs(instance: Instance, count: int) -> np.ndarray:
    """(pairs, 2): each customer with its `count` nearest successors, in order of the first."""
    table = nearest(instance, count)
    firsts, ranks = np.nonzero(table)
    return np.column_stack([firsts, table[firsts, ranks]])


@inlined
def _nearness(fleet: FleetArrays, loads: Loads, first: int, second: int, limit: float, wait_weight: float) -> float:
    """Infinite if the pair cannot be served in this order, or is no nearer than `limit`. `loads` is written to."""
    cost = leg(fleet.cost, first, second)
    if cost >= limit or first == second:
        return np.inf
    travel, before, after = leg(fleet.travel, first, second), segment_of(fleet, first), segment_of(fleet, second)
    if lateness(before, travel, after) > SLACK:
        return np.inf
    join_loads(loads, row_of(fleet.loads, first), row_of(fleet.loads, second))
    if not may_be_served(fleet, joined(before, travel, cost, after), loads, first, second):
        return np.inf
    return cost + wait_weight * max(0.0, after.ready - before.due - before.duration - travel)


@inlined
def _least_travel(travel: Travel, rise: float) -> float:
    """A lower bound on travel between points whose heights on the ladder differ by `rise`."""
    if travel.minutes_per_radian > 0:
        rise = math.radians(rise) * travel.minutes_per_radian
    return max(0.0, rise - (0.5 if travel.rounding else 0.0))


@inlined
def _keep_if_nearer(row: np.ndarray, nearness: np.ndarray, other: int, value: float) -> None:
    place = len(row) - 1
    if value < nearness[place]:
        while place > 0 and nearness[place - 1] > value:
            row[place], nearness[place] = row[place - 1], nearness[place - 1]
            place -= 1
        row[place], nearness[place] = other, value


@kernel
def _fill(
    fleet: FleetArrays,
    loads: Loads,
    table: np.ndarray,
    nearness: np.ndarray,
    preceding: bool,
    ladder: _Ladder,
    wait_weight: float,
) -> None:
    """Scans up and down the ladder from each customer, until no nearer one can come."""
    travel, order, heights = fleet.cost, ladder.order, ladder.heights
    most = len(order) if len(travel.matrix) else _LONGEST_SCAN  # a matrix has no ladder
    for node in range(1, len(table)):
        nearness.fill(np.inf)
        row, height, above = table[node], ladder.own_height[node], ladder.own_rung[node]
        under, side = above - 1, ladder.own_side[node]
        for _ in range(min(len(order), most)):
            if under < 0 or (above < len(order) and heights[above] - height <= height - heights[under]):
                place, above = above, above + 1
            else:
                place, under = under, under - 1
            if _least_travel(travel, abs(heights[place] - height)) >= nearness[-1]:
                break
            if abs(ladder.sides[place] - side) - 0.5 * (travel.rounding != 0) >= nearness[-1]:
                continue
            first, second = (order[place], node) if preceding else (node, order[place])
            value = _nearness(fleet, loads, first, second, nearness[-1], wait_weight)
            _keep_if_nearer(row, nearness, order[place], value)
