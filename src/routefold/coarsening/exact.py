"""Our merge rule: a node is a run of customers, and a coarse plan is feasible exactly when its inflation is."""

import math
from dataclasses import dataclass, replace

import numpy as np

from routefold.coarsening.folding import Coarsening
from routefold.coarsening.scorer import Setting
from routefold.errors import require_positive, require_whole
from routefold.jit import compiled
from routefold.problem.arrays import DELIVERY, FleetArrays, Loads, fleet_arrays
from routefold.problem.fleet import FREE, MIXED, Fleet
from routefold.problem.instance import DEPOT, Instance
from routefold.problem.neighbours import nearest_pairs
from routefold.problem.segments import (
    can_be_served,
    copy_loads,
    join_loads,
    linked,
    new_loads,
    row_of,
    segment_of,
    spare_loads,
    summed,
)
from routefold.problem.tours import to_tour


@dataclass(frozen=True)
class ExactCoarsening(Coarsening):
    """Our merge rule: a coarse plan is feasible exactly when its inflation is.

    Args:
        depth: Leaves exactly ceil(depth * customers) nodes beside the depot, unless no fold is allowed before that.
            None is the scorer's, or else 0.5.
        threshold: Also stop once the best score is below this.
        neighbours: The nearest successors that are scored for each node.
        share: Of the nodes, folded before scoring again.

    Raises:
        InputError: An argument is out of its range.
    """

    neighbours: int = 16
    share: float = 0.15

    def __post_init__(self) -> None:
        super().__post_init__()
        require_whole("coarsening.neighbours", self.neighbours)
        require_positive("coarsening.share", self.share, most=1.0)

    def target(self, instance: Instance, depth: float) -> int:
        return 1 + max(1, math.ceil(depth * instance.customers - 1e-9))

    def candidates(self, instance: Instance) -> np.ndarray:
        return nearest_pairs(instance, self.neighbours)

    def choose(
        self, instance: Instance, pairs: np.ndarray, scores: np.ndarray, surplus: int, setting: Setting
    ) -> np.ndarray:
        ranked = pairs[np.argsort(-scores, kind="stable")]
        most = min(surplus, math.ceil(self.share * instance.customers))
        return ranked[_link_greedily(fleet_arrays(instance), ranked, most)]

    def merge(self, instance: Instance, groups: list[list[int]]) -> Instance:
        return merged(instance, to_tour(groups[1:]))


TO_THE_END = ExactCoarsening(depth=1e-9)
"""Folds until no fold is allowed, so that each node is a route."""


def merged(instance: Instance, runs: np.ndarray, sizes: np.ndarray | None = None) -> Instance:
    """The depot, and a node for each run in the tour `runs`. A customer may be in several runs, or in none."""
    ends = np.flatnonzero(runs == DEPOT)
    firsts, lasts = np.append(DEPOT, runs[np.append(0, ends + 1)[:-1]]), np.append(DEPOT, runs[ends - 1])
    figures, amounts = _sum_up(fleet_arrays(instance), runs, ends)
    (ready, due, duration, distance), points = figures.T, instance.coordinates
    if fleet := instance.fleet:
        coarse = replace(fleet.select(firsts, lasts), inner_distance=distance.copy())
        fleet = _merged_fleet(coarse, fleet, runs, amounts)
    return replace(
        instance,
        travel=instance.travel.select(firsts, lasts),
        distances=None if instance.distances is None else instance.distances.select(firsts, lasts),
        demand=amounts[:, 0, DELIVERY],
        ready=ready,
        due=due,
        service=duration,
        coordinates=None if points is None else (points[firsts] + points[lasts]) / 2,
        sizes=sizes,
        stops=None,
        best_known=None,
        reference=None,
        best_known_vehicles=None,
        fleet=fleet,
    )


def _merged_fleet(coarse: Fleet, fine: Fleet, runs: np.ndarray, amounts: np.ndarray) -> Fleet:
    """A run needs all that its customers need, and is optional if all of them are."""
    nodes, ends = np.append(DEPOT, runs[runs != DEPOT]), np.flatnonzero(runs == DEPOT)
    starts = np.append([0, 1], 1 + ends - np.arange(len(ends)))[:-1]
    tied = np.maximum.reduceat(fine.tied_depot[nodes], starts)
    lowest = np.minimum.reduceat(np.where(fine.tied_depot == FREE, len(fine.depots), fine.tied_depot)[nodes], starts)
    loads, pickups, peaks = amounts[:, : len(fine.load_names)].transpose(2, 0, 1).copy()
    return replace(
        coarse,
        loads=loads,
        pickups=pickups,
        peaks=peaks,
        tied_depot=np.where(lowest < tied, MIXED, tied),
        skip_penalty=np.add.reduceat(fine.skip_penalty[nodes], starts),
        stops=np.add.reduceat(fine.stops[nodes], starts),
        needs=np.logical_or.reduceat(fine.needs[nodes], starts),
    )


@compiled
def _link_greedily(fleet: FleetArrays, ranked: np.ndarray, most: int) -> np.ndarray:
    """Which pairs to fold, up to `most`: each in turn, if its two runs are open and some vehicle could serve both."""
    nodes = len(fleet.order)
    runs, other_end = [segment_of(fleet, node) for node in range(nodes)], np.arange(nodes)
    loads, together = Loads(fleet.loads.amounts.copy(), fleet.loads.able.copy()), spare_loads(fleet)
    left, entered, taken = np.zeros(nodes, np.bool_), np.zeros(nodes, np.bool_), np.zeros(len(ranked), np.bool_)
    for row in range(len(ranked)):
        origin, destination = ranked[row, 0], ranked[row, 1]
        first, last = other_end[origin], other_end[destination]
        if most == 0 or left[origin] or entered[destination] or first == destination:
            continue
        run = linked(fleet, runs[first], origin, destination, runs[destination])
        join_loads(together, row_of(loads, first), row_of(loads, destination))
        if can_be_served(fleet, run, together, first, last):
            copy_loads(row_of(loads, first), together)
            runs[first], other_end[first], other_end[last] = run, last, first
            left[origin] = entered[destination] = taken[row] = True
            most -= 1
    return taken


@compiled
def _sum_up(fleet: FleetArrays, runs: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For the depot, and then each run of the tour: its ready, due, duration and distance, and its loads' amounts."""
    figures, loads = np.zeros((len(ends) + 1, 4)), new_loads(fleet, len(ends) + 1)
    figures[DEPOT, 0], figures[DEPOT, 1] = fleet.ready[DEPOT], fleet.due[DEPOT]
    for row in range(1, len(figures)):
        run = summed(fleet, runs[ends[row - 2] + 1 if row > 1 else 0 : ends[row - 1]], row_of(loads, row))
        figures[row, 0], figures[row, 1] = run.ready, run.due
        figures[row, 2], figures[row, 3] = run.duration, run.distance
    return figures, loads.amounts
