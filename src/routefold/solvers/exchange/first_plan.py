"""The plan that the cycles start from."""

from dataclasses import replace

import numpy as np

from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorer import Scorer, checked_scores, gives_probabilities
from routefold.data.plans.solutions import Start, starting_plan
from routefold.problem.arrays import fleet_arrays
from routefold.problem.checker import check
from routefold.problem.driving import with_each_group
from routefold.problem.fleet import Fleet
from routefold.problem.instance import Instance, Routes
from routefold.problem.tours import to_tour
from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.plan.vehicles import Driven


class ScoredOnce:
    """The first folding and the guide both ask about the unfolded instance's candidates. One answer serves both."""

    def __init__(self, scorer: Scorer, instance: Instance) -> None:
        self.gives_probabilities = gives_probabilities(scorer)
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
    """Routes keep their vehicles, unless one has two routes, starts at the wrong depot or lacks a skill."""
    (routes, vehicles), fleet = starting_plan(instance, start), instance.fleet
    if fleet is None or vehicles is None:
        return routes
    if any(each.kind in ("fleet", "depot", "skills") for each in check(instance, routes, vehicles).violations):
        return with_vehicles(instance, fleet, routes)
    return list(map(Driven, routes, fleet.groups[vehicles].tolist()))


def with_vehicles(instance: Instance, fleet: Fleet, routes: Routes) -> Routes:
    """The cheapest vehicles for routes that have none. With too few, the least worthwhile routes are left out.

    Folding fills the largest vehicle, of which there may be few. So the routes that no free vehicle can drive are
    halved, if that gives every route one that can.
    """
    driven, unfit = _assigned(instance, fleet, routes)
    halves = [half for route in unfit for half in (route[: len(route) // 2], route[len(route) // 2 :]) if half]
    if unfit and len(routes) - len(unfit) + len(halves) <= fleet.size:
        split, still_unfit = _assigned(instance, fleet, [route for route in routes if route not in unfit] + halves)
        return driven if still_unfit else split
    return driven


def _assigned(instance: Instance, fleet: Fleet, routes: Routes) -> tuple[Routes, Routes]:
    """The routes that get a vehicle, and those whose vehicle breaks a rule or that get none."""
    costs, faults = with_each_group(fleet_arrays(instance), to_tour(routes))
    dear, broken = 1 + costs.max(axis=1).sum() + fleet.skip_penalty[np.isfinite(fleet.skip_penalty)].sum(), faults > 0
    worth = np.array([np.minimum(fleet.skip_penalty[route], dear).sum() for route in routes])
    is_barred = np.array([fleet.barred[route].any(axis=0) for route in routes])
    prices = costs - worth[:, None] * np.where(broken, 0.5, 1.0) + dear * broken / 4
    prices[is_barred] = np.abs(prices).sum() + 1
    rows, groups = fleet.assigned(prices)
    driven: Routes = [
        Driven(routes[row], group) for row, group in zip(rows, groups.tolist()) if not is_barred[row, group]
    ]
    return driven, [routes[row] for row in np.setdiff1d(np.arange(len(routes)), rows[~broken[rows, groups]])]
