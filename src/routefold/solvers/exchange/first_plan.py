"""The plan from which the search starts."""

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
    """A scorer that remembers its scores for the original instance's candidate links.

    The first folding and the guide both ask for those scores, so one evaluation serves both.
    """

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
    """Fold the instance until each node is a route. With a fleet, the routes are also given vehicles."""
    routes = replace(TO_THE_END, share=params.guidance.fold_share).fold(instance, scorer).members[1:]
    return routes if instance.fleet is None else with_vehicles(instance, instance.fleet, routes)


def given_plan(instance: Instance, start: Start) -> Routes:
    """Return the routes of a starting plan that the user supplied.

    The routes keep the vehicles that it names. All vehicles are assigned anew if one of them has two routes, starts at
    the wrong depot or lacks a skill.
    """
    (routes, vehicles), fleet = starting_plan(instance, start), instance.fleet
    if fleet is None or vehicles is None:
        return routes
    if any(each.kind in ("fleet", "depot", "skills") for each in check(instance, routes, vehicles).violations):
        return with_vehicles(instance, fleet, routes)
    return list(map(Driven, routes, fleet.groups[vehicles].tolist()))


def with_vehicles(instance: Instance, fleet: Fleet, routes: Routes) -> Routes:
    """Assign the cheapest vehicles to routes. If vehicles are too few, the least worthwhile routes are left out.

    Folding fills the largest kind of vehicle, of which there may be few. The routes that no free vehicle can drive are
    therefore cut in half, provided that every route then gets a vehicle that can drive it.
    """
    driven, unfit = _assigned(instance, fleet, routes)
    halves = [half for route in unfit for half in (route[: len(route) // 2], route[len(route) // 2 :]) if half]
    if unfit and len(routes) - len(unfit) + len(halves) <= fleet.size:
        split, still_unfit = _assigned(instance, fleet, [route for route in routes if route not in unfit] + halves)
        return driven if still_unfit else split
    return driven


def _assigned(instance: Instance, fleet: Fleet, routes: Routes) -> tuple[Routes, Routes]:
    """Match routes to vehicles by solving an assignment problem.

    This returns the routes that get a vehicle, and then the unfit routes: those that get none, and those that break a
    rule on the one that they get.
    """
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
