"""Our merge rule: a node is a run of customers, and a coarse plan is feasible exactly when its inflation is."""

import math
from dataclasses import dataclass, replace

import numpy as np

from routefold.coarsening.fleets import link_for_fleet, merged_fleet
from routefold.coarsening.folding import Coarsening
from routefold.coarsening.scorer import Setting
from routefold.errors import require_positive, require_whole
from routefold.jit import compiled, inlined
from routefold.problem.instance import DEPOT, Arrays, Instance
from routefold.problem.neighbours import nearest_pairs
from routefold.problem.segments import fleet_arrays
from routefold.problem.spans import Span, can_join, is_servable, join, span_of
from routefold.problem.tours import to_tour
from routefold.problem.travel import leg


@dataclass(frozen=True)
class ExactCoarsening(Coarsening):
    """Leaves exactly ceil(depth * customers) nodes beside the depot, unless no fold is allowed before that.

    Each node's `neighbours` nearest successors are scored, and again after a `share` of the nodes is folded.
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
        return ranked[allowed_links(instance, ranked, np.zeros(instance.nodes, np.int64), np.array([most]))]

    def merge(self, instance: Instance, groups: list[list[int]]) -> Instance:
        return merged(instance, to_tour(groups[1:]))


TO_THE_END = ExactCoarsening(depth=1e-9)
"""Folds until no fold is allowed, so that each node is a route."""


def merged(instance: Instance, runs: np.ndarray, sizes: np.ndarray | None = None) -> Instance:
    """The depot, and a node for each run in the tour `runs`. A customer may be in several runs, or in none."""
    ends = np.flatnonzero(runs == DEPOT)
    firsts, lasts = np.append(DEPOT, runs[np.append(0, ends + 1)[:-1]]), np.append(DEPOT, runs[ends - 1])
    ready, due, duration, load = _sum_up(instance.arrays, runs, len(firsts)).T
    points = instance.coordinates
    return replace(
        instance,
        travel=instance.travel.select(firsts, lasts),
        distances=None if instance.distances is None else instance.distances.select(firsts, lasts),
        demand=load,
        ready=ready,
        due=due,
        service=duration,
        coordinates=None if points is None else (points[firsts] + points[lasts]) / 2,
        sizes=sizes,
        stops=None,
        best_known=None,
        best_known_vehicles=None,
        fleet=None if instance.fleet is None else merged_fleet(instance, instance.fleet, runs, firsts, lasts),
    )


def allowed_links(instance: Instance, ranked: np.ndarray, part: np.ndarray, most: np.ndarray) -> np.ndarray:
    """Which of the pairs to fold: each in turn, if the two runs that it joins are still open and allow it.

    Each node lies in a `part`, and `most`, which is counted down, limits the folds in each.
    """
    if (fleet := fleet_arrays(instance)) is None:
        return _link_greedily(instance.arrays, ranked, part, most)
    return link_for_fleet(fleet, ranked, part, most)


@inlined
def _get(spans: np.ndarray, row: int) -> Span:
    return Span(spans[row, 0], spans[row, 1], spans[row, 2], spans[row, 3])


@inlined
def _put(spans: np.ndarray, row: int, span: Span) -> None:
    spans[row, 0], spans[row, 1], spans[row, 2], spans[row, 3] = span


@compiled
def _link_greedily(problem: Arrays, ranked: np.ndarray, part: np.ndarray, most: np.ndarray) -> np.ndarray:
    nodes = len(problem.demand)
    spans, other_end = np.empty((nodes, 4)), np.arange(nodes)
    for node in range(nodes):
        _put(spans, node, span_of(problem, node))
    left, entered, taken = (
        np.zeros(nodes, np.bool_),
        np.zeros(nodes, np.bool_),
        np.zeros(len(ranked), np.bool_),
    )
    for row in range(len(ranked)):
        origin, destination = ranked[row, 0], ranked[row, 1]
        first, last = other_end[origin], other_end[destination]
        if most[part[origin]] == 0 or left[origin] or entered[destination] or first == destination:
            continue
        before, after = _get(spans, first), _get(spans, destination)
        travel = leg(problem.travel, origin, destination)
        run = join(before, travel, after)
        if can_join(before, travel, after, problem.capacity) and is_servable(problem, run, first, last):
            _put(spans, first, run)
            other_end[first], other_end[last] = last, first
            left[origin] = entered[destination] = taken[row] = True
            most[part[origin]] -= 1
    return taken


@compiled
def _sum_up(problem: Arrays, runs: np.ndarray, nodes: int) -> np.ndarray:
    """The span of the depot, then of each run in the tour `runs`."""
    spans = np.empty((nodes, 4))
    _put(spans, 0, span_of(problem, 0))
    row, previous = 1, 0
    for node in runs:
        if node == 0:
            row += 1
        elif previous == 0:
            _put(spans, row, span_of(problem, node))
        else:
            _put(
                spans,
                row,
                join(_get(spans, row), leg(problem.travel, previous, node), span_of(problem, node)),
            )
        previous = node
    return spans
