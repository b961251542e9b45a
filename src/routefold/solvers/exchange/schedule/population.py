"""The searches that run side by side, either on regions of one plan or on copies of it."""

import math
from typing import NamedTuple

import numpy as np

from routefold.problem.arrays import PEAK, fleet_arrays
from routefold.problem.instance import DEPOT, SLACK, Instance, Routes
from routefold.problem.neighbours import cost_per_time
from routefold.problem.tours import to_tour
from routefold.solvers.exchange.guidance.tabu import new_memory
from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.plan.problem import new_problem
from routefold.solvers.exchange.plan.ranking import Rank, rank
from routefold.solvers.exchange.plan.routes import forget_best, new_plan, routes_of, take_stock
from routefold.solvers.exchange.plan.state import STATUS, Guide, SearchState
from routefold.solvers.exchange.plan.vehicles import group_of
from routefold.solvers.exchange.schedule.regions import fleets, regions
from routefold.solvers.exchange.schedule.stages import Stage

# A region is reheated with penalty weights of at least this many times their units. Its search carries the weights over
# from the region before, which ended cold and may have left them low.
_WARM_WEIGHT = 10


class Incumbent(NamedTuple):
    routes: Routes
    cost: float


def fewest_by_load(instance: Instance) -> int:
    """Return the lower bound on the number of routes that the total demand sets."""
    return max(1, math.ceil(instance.demand[1:].sum() / (instance.capacity + SLACK)))


class Population:
    """The searches of one run. Each keeps its counters, penalty weights and random state when it gets a new plan."""

    def __init__(
        self, instance: Instance, guide: Guide, params: SearchParams, routes: Routes, rng: np.random.Generator
    ) -> None:
        self.instance, self._guide, self._params, self._rng = instance, guide, params, rng
        self._problem = new_problem(instance)
        self.fewest_by_load = fewest_by_load(instance)
        self.searches: list[SearchState] = []
        self.statuses: list[np.ndarray] = []
        self._guides: list[Guide] = []
        self._in_regions = False
        self._whole: Routes | None = None  # the whole plan, while `hand_out` has given parts of it to the searches
        self._cost_per_time, arrays = cost_per_time(instance), fleet_arrays(instance)
        self.vehicles, self._mean_load = arrays.vehicles, arrays.loads.amounts[1:, 0, PEAK].mean() or 1.0
        self.measure_unit(routes)

    @property
    def copies(self) -> int:
        return 1 if self._in_regions else len(self.searches)

    def total(self, counter: str) -> int:
        """Return the sum of one counter of the status record over all searches of the run."""
        return sum(int(status[counter][0]) for status in self.statuses)

    def measure_unit(self, routes: Routes) -> None:
        """Measure the cost of a typical link, which is the unit of temperatures, and the mean size of a route.

        The typical link is the geometric mean of two costs: that of the mean link between two customers, and the plan's
        travel cost per customer.
        """
        routes = routes or [[1]]  # A stand-in is needed if all customers are left out.
        tour, served = to_tour(routes), sum(map(len, routes))
        vehicles = self.vehicles[np.repeat(list(map(group_of, routes)), [len(route) + 1 for route in routes])]
        rates, before = vehicles["distance_cost"] + vehicles["duration_cost"] / self._cost_per_time, np.roll(tour, 1)
        origins, is_inner = np.where(before == DEPOT, vehicles["place"], before), (before != DEPOT) & (tour != DEPOT)
        destinations = tour if self.instance.cost.open_routes else np.where(tour == DEPOT, vehicles["place"], tour)
        legs = self.instance.legs_with_depots[1].between(origins, destinations)
        each, self._rate = legs.sum() / served, float(rates.mean()) or 1.0
        self._unit = self._rate * math.sqrt(each * (legs[is_inner].mean() if is_inner.any() else each)) or 1.0
        self.route_size = served / len(routes)

    def share_out(self, routes: Routes, fleet: int, searches: int, most_regions: int) -> None:
        """Give each search a region of the plan if it has enough routes, and otherwise a copy of the whole plan."""
        parts = regions(self.instance, routes, 1 if self.instance.fleet else most_regions, self._rng)
        self._in_regions, self._most_regions, self._wanted = len(parts) > 1, most_regions, searches
        self._whole = None
        shares = list(zip(parts, fleets(parts, fleet, self._rng))) * (1 if self._in_regions else searches)
        self._elsewhere = [len(routes) - len(part) for part, _ in shares]
        self.searches = [self._search(number, *share) for number, share in enumerate(shares)]

    def hand_out(self, routes: Routes, parts: list[Routes], spare: int) -> None:
        """Give each search one of `parts`, which are sets of routes that may overlap. Each may open `spare` more."""
        self._whole, self._elsewhere = routes, [len(routes) - len(part) for part in parts]
        self.searches = [self._search(number, part, len(part) + spare) for number, part in enumerate(parts)]
        for status in self.statuses:
            for rule in ("time", "load"):
                status[f"{rule}_weight"] = np.maximum(status[f"{rule}_weight"], _WARM_WEIGHT * status[f"{rule}_unit"])

    def set_pace(self, number: int, stage: Stage, spent: float) -> None:
        stage.set_pace(self.searches[number], spent, self.route_size, self._elsewhere[number])

    def handed_back(self) -> list[Routes | None]:
        """Return each search's best routes, or None for a search whose routes always broke a rule."""
        plans = [search.plan for search in self.searches]
        return [routes_of(self._problem, plan, True) if plan.status["best"][0] < math.inf else None for plan in plans]

    def regroup(self, routes: Routes, fleet: int) -> None:
        """Draw the regions again, or replace the worst copies by the leading ones. All best plans are forgotten."""
        if self._in_regions:
            self.share_out(routes, fleet, self._wanted, self._most_regions)
            return
        ranked = sorted(range(len(self.searches)), key=lambda number: _todays_rank(self.searches[number]))
        for leader, last in zip(ranked, ranked[::-1][: int(self._params.stages.replaced_share * len(ranked))]):
            self.searches[last] = self._search(last, routes_of(self._problem, self.searches[leader].plan), fleet)
        for search in self.searches:
            search.plan.status["unit"] = self._unit
            forget_best(search.plan)
            take_stock(self._problem, search.plan)

    def leading_routes(self) -> Routes:
        """Return the current plan, which may break rules: that of all regions together, or of the leading copy."""
        if self._whole is not None:
            return self._whole
        searches = self.searches if self._in_regions else [min(self.searches, key=_todays_rank)]
        return [route for search in searches for route in routes_of(self._problem, search.plan)]

    def best(self) -> Incumbent | None:
        """Return the best plan since the searches were last grouped, or None if every plan broke a rule.

        The plan may have more routes than the fleet has vehicles.
        """
        searches = self.searches if self._in_regions else [min(self.searches, key=_best_rank)]
        cost = sum(float(search.plan.status["best"][0]) for search in searches)
        if cost == math.inf:
            return None
        return Incumbent([route for each in searches for route in routes_of(self._problem, each.plan, best=True)], cost)

    def _search(self, number: int, routes: Routes, fleet: int) -> SearchState:
        if number == len(self.statuses):
            self.statuses.append(self._new_status())
            memory = new_memory(self.instance.nodes if self._params.guidance.policy else 0)
            self._guides.append(self._guide._replace(memory=memory))
        status = self.statuses[number]
        status["fleet"], status["unit"] = fleet, self._unit
        plan = new_plan(self.instance, self._problem, routes, status)
        return SearchState(self._problem, plan, self._guides[number], self._params)

    def _new_status(self) -> np.ndarray:
        status = np.zeros(1, STATUS)
        status["random"] = self._rng.integers(2**64, dtype=np.uint64)
        status["time_unit"] = self._cost_per_time * self._rate
        status["load_unit"] = self._unit / self._mean_load
        for rule in ("time", "load"):
            status[f"{rule}_weight"] = self._params.penalties.initial_weight * status[f"{rule}_unit"]
        return status


def _todays_rank(search: SearchState) -> Rank:
    status = search.plan.status[0]
    return rank(status["used"], status["fleet"], status["late"] + status["overloaded"], status["cost"])


def _best_rank(search: SearchState) -> Rank:
    """Rank a search by its best plan. A search that has none comes last."""
    status = search.plan.status[0]
    return rank(status["best_used"] if status["best"] < math.inf else 2**62, status["fleet"], 0, status["best"])
