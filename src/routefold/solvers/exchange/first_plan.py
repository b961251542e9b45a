"""The plan that the cycles start from."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorer import Scorer, checked_scores
from routefold.data.plans.solutions import read_solution
from routefold.errors import InputError
from routefold.problem.checker import check
from routefold.problem.fleet import FREE, Fleet
from routefold.problem.fleet_checker import faults
from routefold.problem.instance import Instance, Routes
from routefold.problem.schedule import trip
from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.plan.vehicles import Driven

Start = Sequence[Sequence[int]] | str | os.PathLike[str]


class ScoredOnce:
    """The first folding and the guide both ask about the unfolded instance's candidates. One answer serves both."""

    def __init__(self, scorer: Scorer, instance: Instance) -> None:
        self.gives_probabilities = getattr(scorer, "gives_probabilities", False)
        self._scorer, self._instance = scorer, instance
        self._scores: np.ndarray | None = None

    def score(self, instance: Instance, pairs: np.ndarray) -> np.ndarray:
        if instance is not self._instance:
            return checked_scores(self._scorer, instance, pairs)
        if self._scores is None:
            self._scores = checked_scores(self._scorer, instance, pairs).copy()
        return self._scores


def folded_plan(instance: Instance, scorer: Scorer | None, params: SearchParams) -> Routes:
    routes = replace(TO_THE_END, share=params.guidance.fold_share).fold(instance, scorer).members[1:]
    return routes if instance.fleet is None else with_vehicles(instance, instance.fleet, routes)


def given_plan(instance: Instance, start: Start) -> Routes:
    in_file = isinstance(start, str | os.PathLike)
    routes: Any = read_solution(start).routes if in_file else start  # type: ignore[arg-type]
    for violation in check(instance, routes).violations:
        if violation.kind in ("missing", "duplicate"):
            raise InputError(f"{start if in_file else 'start'}: cannot start from this plan: {violation}")
    return [list(route) for route in routes if len(route)]


def with_vehicles(instance: Instance, fleet: Fleet, routes: Routes) -> Routes:
    """The cheapest vehicles for routes that have none. With too few, the least worthwhile routes are left out."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    days = [[trip(instance, route, kind) for kind in fleet.alike] for route in routes]
    costs = np.array([[day.cost for day in row] for row in days])
    broken = np.array([[any(faults(instance, fleet, *each)) for each in zip(fleet.alike, row)] for row in days])
    dear = 1 + costs.max(axis=1).sum() + fleet.skip_penalty[np.isfinite(fleet.skip_penalty)].sum()
    worth = np.array([np.minimum(fleet.skip_penalty[route], dear).sum() for route in routes])
    ties = [fleet.tied_depot[route].max() for route in routes]
    is_elsewhere = np.array([[tie not in (FREE, kind.depot) for kind in fleet.alike] for tie in ties])
    prices = costs - worth[:, None] * np.where(broken, 0.5, 1.0) + dear * broken / 4
    prices[is_elsewhere] = np.abs(prices).sum() + 1
    columns = np.repeat(np.arange(len(fleet.alike)), [min(len(each), len(routes)) for each in fleet.alike.values()])
    rows, chosen = linear_sum_assignment(prices[:, columns])
    pairs = zip(rows.tolist(), columns[chosen].tolist())
    return [Driven(routes[row], group) for row, group in pairs if not is_elsewhere[row, group]]
