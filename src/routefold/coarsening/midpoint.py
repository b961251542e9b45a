"""The paper's merge rule: two nodes become one at their midpoint."""

import math
from dataclasses import dataclass, replace

import numpy as np

from routefold.coarsening.folding import Coarsening
from routefold.coarsening.scorer import Setting
from routefold.errors import InputError, require_positive
from routefold.problem.instance import DEPOT, Instance
from routefold.problem.keeping import posed_to
from routefold.problem.travel import Travel, from_matrix

MAX_CUSTOMERS = 2000


@dataclass(frozen=True)
class MidpointCoarsening(Coarsening):
    """The paper's merge rule. Travel to a merged node is approximate and loads go unchecked, so plans may break.

    Args:
        depth: The share of nodes that is left, though a level makes all its merges. None is the scorer's, or else 0.5.
        threshold: Also stop once the best score is below this.
        radius: A level considers the best tenth of all pairs, times this. None is the scorer's, or else 0.5.

    Raises:
        InputError: An argument is out of its range.
    """

    radius: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.radius is not None:
            require_positive("coarsening.radius", self.radius)

    def _is_open(self) -> bool:
        return super()._is_open() or self.radius is None

    def target(self, instance: Instance, depth: float) -> int:
        return math.floor(depth * instance.nodes + 1e-9)

    def candidates(self, instance: Instance) -> np.ndarray:
        posed_to(self, instance)
        if instance.customers > MAX_CUSTOMERS:
            raise InputError(
                f"coarsening=midpoint scores every pair and takes at most {MAX_CUSTOMERS} customers, "
                f"not {instance.customers}; use solver=exchange or coarsening=exact"
            )
        return np.column_stack(np.triu_indices(instance.nodes, 1))

    def choose(
        self, instance: Instance, pairs: np.ndarray, scores: np.ndarray, surplus: int, setting: Setting
    ) -> np.ndarray:
        order = np.argsort(-scores, kind="stable")
        radius = setting.radius if self.radius is None else self.radius
        cutoff = scores[order[min(int(0.1 * len(pairs) * radius), len(pairs) - 1)]]
        ranked = pairs[order[scores[order] >= cutoff]]
        ranked = ranked[np.isfinite(instance.travel.between(ranked, ranked[:, ::-1])).any(axis=1)]
        forward, backward = _slack(instance, *ranked.T), _slack(instance, *ranked.T[::-1])
        ranked = np.where((forward >= backward)[:, None], ranked, ranked[:, ::-1])
        ready, due = _merged_window(instance, *ranked.T)
        used, merges = {DEPOT}, []
        for first, second in ranked[(np.maximum(forward, backward) >= 0) & (ready <= due)].tolist():
            if first not in used and second not in used:
                used |= {first, second}
                merges.append((first, second))
        return np.array(merges, dtype=np.int64).reshape(-1, 2)

    def merge(self, instance: Instance, groups: list[list[int]]) -> Instance:
        first, second = np.array([(group[0], group[-1]) for group in groups]).T
        merged = first != second
        ready, due = _merged_window(instance, first, second)
        added_service = instance.travel.between(first, second) + instance.service[second]
        points = instance.coordinates
        return replace(
            instance,
            travel=_midway(instance.travel, first, second),
            distances=None if instance.distances is None else _midway(instance.distances, first, second),
            demand=instance.demand[first] + merged * instance.demand[second],
            ready=np.where(merged, ready, instance.ready[first]),
            due=np.where(merged, due, instance.due[first]),
            service=instance.service[first] + merged * added_service,
            coordinates=None if points is None else (points[first] + points[second]) / 2,
        )


def _offset(instance: Instance, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return instance.service[first] + instance.travel.between(first, second)


def _slack(instance: Instance, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return instance.finite_due()[second] - (instance.ready[first] + _offset(instance, first, second))


def _merged_window(instance: Instance, first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    offset = _offset(instance, first, second)
    return (
        np.maximum(instance.ready[first], instance.ready[second] - offset),
        np.minimum(instance.due[first], instance.due[second] - offset),
    )


def _midway(travel: Travel, first: np.ndarray, second: np.ndarray) -> Travel:
    """On a matrix, which has no midpoints, a merged node gets the mean of its members' travel.

    It has a road where the leg that a vehicle would really drive has one.
    """
    if travel.is_explicit:
        matrix, driven = travel.bridged().matrix, travel.select(first, second)
        rows = (matrix[first] + matrix[second]) / 2
        mean = np.where(np.isinf(driven.matrix), np.inf, (rows[:, first] + rows[:, second]) / 2)
        return from_matrix(mean)._replace(open_routes=travel.open_routes)
    return travel._replace(
        exits=(travel.exits[first] + travel.exits[second]) / 2,
        entries=(travel.entries[first] + travel.entries[second]) / 2,
    )
