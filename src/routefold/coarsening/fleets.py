"""Exact folding with a fleet: a run is allowed if some vehicle could serve it alone."""

from dataclasses import replace

import numpy as np

from routefold.jit import compiled
from routefold.problem.fleet import FREE, MIXED, Fleet
from routefold.problem.instance import DEPOT, Instance
from routefold.problem.segments import FleetArrays, cost_alone, joined, segment_of
from routefold.problem.travel import leg


def merged_fleet(instance: Instance, fleet: Fleet, runs: np.ndarray, firsts: np.ndarray, lasts: np.ndarray) -> Fleet:
    """For the depot and a node for each run in the tour `runs`. A run is optional if all its customers are."""
    coarse = fleet.select(firsts, lasts)
    follows = np.flatnonzero((runs[1:] != DEPOT) & (runs[:-1] != DEPOT)) + 1
    rows, nodes = np.cumsum(runs == DEPOT)[follows] + 1, runs[follows]
    np.add.at(coarse.loads, rows, fleet.loads[nodes])
    np.add.at(coarse.skip_penalty, rows, fleet.skip_penalty[nodes])
    np.add.at(
        coarse.inner_distance, rows, instance.cost.between(runs[follows - 1], nodes) + fleet.inner_distance[nodes]
    )
    tied, ties = coarse.tied_depot.copy(), fleet.tied_depot[nodes]
    np.maximum.at(tied, rows, ties)
    tied[rows[(ties != FREE) & (ties != tied[rows])]] = MIXED
    tied[(coarse.tied_depot != FREE) & (coarse.tied_depot != tied)] = MIXED
    return replace(coarse, tied_depot=tied)


@compiled
def link_for_fleet(fleet: FleetArrays, ranked: np.ndarray, part: np.ndarray, most: np.ndarray) -> np.ndarray:
    """As `exact.allowed_links` says."""
    nodes = len(fleet.loads)
    runs, loads, other_end = [segment_of(fleet, node) for node in range(nodes)], fleet.loads.copy(), np.arange(nodes)
    left, entered, taken = np.zeros(nodes, np.bool_), np.zeros(nodes, np.bool_), np.zeros(len(ranked), np.bool_)
    together = np.empty(loads.shape[1])
    for row in range(len(ranked)):
        origin, destination = ranked[row, 0], ranked[row, 1]
        first, last = other_end[origin], other_end[destination]
        if most[part[origin]] == 0 or left[origin] or entered[destination] or first == destination:
            continue
        time, distance = leg(fleet.travel, origin, destination), leg(fleet.cost, origin, destination)
        run = joined(runs[first], time, distance, runs[destination])
        for load in range(len(together)):
            together[load] = loads[first, load] + loads[destination, load]
        for group in range(len(fleet.vehicles)):
            taken[row] = taken[row] or cost_alone(fleet, group, run, together, first, last) < np.inf
        if taken[row]:
            for load in range(len(together)):
                loads[first, load] = together[load]
            runs[first], other_end[first], other_end[last] = run, last, first
            left[origin] = entered[destination] = True
            most[part[origin]] -= 1
    return taken
