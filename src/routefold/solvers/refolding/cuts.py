"""The ruin step, which chooses the links of the incumbent to cut.

A route that is cut falls into runs. A run is a sequence of consecutive customers that stays folded as one node.
"""

from bisect import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from routefold.coarsening.scorer import Scorer
from routefold.errors import InputError, require_number, require_whole
from routefold.jit import compiled
from routefold.problem.instance import DEPOT, Arrays, Instance, Routes
from routefold.problem.tours import to_tour
from routefold.problem.travel import Travel, leg
from routefold.protocols import offers
from routefold.solvers.refolding.levels import least_places
from routefold.solvers.refolding.regimes import MOST_OF_A_SMALL_MAP

_AROUND = 10  # how many of the centre's nearest customers are searched for each route that a rule wants
_FAR = 1e100  # a finite length that stands in for a missing road, so that sums and sorting still work
_STRING_SHARE = 0.6  # the longest string that `Insertions` frees, as a share of the cut's size
_LATENESS_WEIGHT = 0.3  # in rating an insertion, a unit of lateness counts as this many units of detour time


class Cut(NamedTuple):
    routes: list[int]  # the numbers of the incumbent's routes that are unfolded
    runs: np.ndarray  # the pieces of those routes: the customers of each run, followed by a 0


@dataclass(frozen=True, eq=False)
class Incumbent:
    """The plan that is about to be cut. All cuts of a wave get the same object, so a rule may cache results for it.

    Args:
        instance: The instance that is being solved.
        routes: The plan's routes. Each optional stop that the plan skips is a route of its own.
        scorer: The scorer that will fold the pieces into routes again.
    """

    instance: Instance
    routes: Routes
    scorer: Scorer | None = None

    @cached_property
    def tour(self) -> np.ndarray:
        """All routes in one array, each followed by a 0."""
        return to_tour(self.routes)

    @cached_property
    def route_of(self) -> np.ndarray:
        """The number of each customer's route."""
        return self._by_customer(np.cumsum(self.tour == DEPOT))

    @cached_property
    def predecessor(self) -> np.ndarray:
        """The customer before each customer, or 0 for the first of a route."""
        return self._by_customer(np.append(DEPOT, self.tour[:-1]))

    @cached_property
    def _legs(self) -> np.ndarray:
        return _timed_legs(self.instance.arrays, self.tour)

    def nearest(self, centre: int, count: int) -> np.ndarray:
        """Find the customers that are nearest to a given one.

        Args:
            centre: The customer to search around.
            count: How many customers to return.

        Returns:
            Their numbers, from the nearest to the farthest. The first is the centre itself.
        """
        return nearest_to(self.instance, centre, count)

    def freeing(self, customers: ArrayLike) -> np.ndarray:
        """Find where to cut so that some customers are cut off on both sides.

        Args:
            customers: The numbers of the customers to free.

        Returns:
            Those customers and their predecessors. A rule's `choose` can return this as it is.
        """
        before = self.predecessor[customers := np.asarray(customers, np.int64)]
        return np.concatenate((customers.ravel(), before[before != DEPOT]))

    def cut(self, behind: ArrayLike, backwards: np.ndarray | None = None) -> Cut:
        """Cut the plan.

        Args:
            behind: The customers whose outgoing link is cut. Only their routes are unfolded.
            backwards: For each route, whether its runs are reversed. None reverses none.

        Returns:
            The numbers of the unfolded `routes`, and their `runs`.

        Raises:
            InputError: `behind` is empty, or holds something that is not a customer's number.
        """
        marks, last = np.asarray(behind), self.instance.customers
        if marks.ndim != 1 or marks.dtype.kind not in "iu" or not len(marks) or marks.min() < 1 or marks.max() > last:
            raise InputError(
                f"a cut must name one or more customers, by their numbers from 1 to {last}, not {behind!r}"
            )
        flags = np.zeros(len(self.routes), np.bool_) if backwards is None else backwards
        routes, runs = _cut(self.tour, marks.astype(np.int64), flags, last + 1)
        return Cut(routes.tolist(), runs)

    def _by_customer(self, values: np.ndarray) -> np.ndarray:
        table = np.zeros(self.instance.nodes, np.int64)
        table[self.tour] = values
        return table


class Cuts(Protocol):
    """What `cuts=` builds: a rule for where the refolding solver cuts."""

    def choose(self, incumbent: Incumbent, centre: int, size: int, rng: np.random.Generator) -> ArrayLike:
        """Choose one cut.

        Args:
            incumbent: The plan, with its instance and the scorer.
            centre: A customer in or around the region whose routes the next QUBO will choose among.
            size: About how many links to cut. The solver varies it, and a refolding's time grows with it.
            rng: The generator of all random choices.

        Returns:
            The customers whose outgoing link is cut. `incumbent.freeing(customers)` cuts on both sides of them.
        """


@dataclass(frozen=True)
class Neighbourhoods:
    """Frees the customers nearest to the centre."""

    def choose(self, incumbent: Incumbent, centre: int, size: int, rng: np.random.Generator) -> np.ndarray:
        """See `Cuts.choose`."""
        return incumbent.freeing(incumbent.nearest(centre, size))


@dataclass(frozen=True)
class Strings:
    """Frees one string of consecutive customers from each of the routes nearest to the centre.

    This is the ruin step of Christiaens and Vanden Berghe's "slack induction by string removals".

    Args:
        longest: The most customers in a string.

    Raises:
        InputError: `longest` is below 1.
    """

    longest: int = 10

    def __post_init__(self) -> None:
        require_whole("cuts.longest", self.longest)

    def choose(self, incumbent: Incumbent, centre: int, size: int, rng: np.random.Generator) -> np.ndarray:
        """See `Cuts.choose`."""
        freed: list[int] = []
        for customer, route in _routes_around(incumbent, centre, 4 * size + 20):
            freed += _string(route, customer, self.longest, rng)
            if len(freed) >= size:
                break
        return incumbent.freeing(freed)


@dataclass(frozen=True)
class Insertions:
    """Frees a string around the centre, and cuts the legs into which the centre would fit best, by detour and by time.

    Such a leg may be long, so that neither of its ends is near the centre.
    """

    def choose(self, incumbent: Incumbent, centre: int, size: int, rng: np.random.Generator) -> np.ndarray:
        """See `Cuts.choose`."""
        freed = _string(incumbent.routes[incumbent.route_of[centre]], centre, _STRING_SHARE * size, rng)
        instance, count = incumbent.instance, 1 + max(0, size - len(freed)) // 2
        stay = float(instance.ready[centre]), float(instance.due[centre]), float(instance.service[centre])
        places = _insertions(instance.travel, incumbent.tour, incumbent._legs, centre, stay, count)
        return np.concatenate((incumbent.freeing(freed), places))


@dataclass(frozen=True)
class LongLegs:
    """Frees the customers along one leg of the centre's route, and around its ends.

    The leg is drawn with a probability proportional to its squared cost. On a large map it is often the way to or from
    the depot, which passes many customers that other routes serve.
    """

    def choose(self, incumbent: Incumbent, centre: int, size: int, rng: np.random.Generator) -> np.ndarray:
        """See `Cuts.choose`."""
        cost, stops = incumbent.instance.cost, np.array([DEPOT, *incumbent.routes[incumbent.route_of[centre]], DEPOT])
        start, end = _long_leg(cost, stops, rng.random())
        one, other = (_distances(cost, np.array([stop]), incumbent.instance.nodes) for stop in (start, end))
        along, around = _least(one + other, 1 + size // 2), _least(np.minimum(one, other), 1 + size // 2)
        return incumbent.freeing(np.concatenate([along, around]))


@dataclass(frozen=True)
class FewRoutes:
    """Frees the customers nearest to the centre, but only from its own route and a few neighbouring routes.

    Args:
        most: The most routes to cut. Each cut draws their number uniformly from 1 to this.

    Raises:
        InputError: `most` is below 1.
    """

    most: int = 3

    def __post_init__(self) -> None:
        require_whole("cuts.most", self.most)

    def choose(self, incumbent: Incumbent, centre: int, size: int, rng: np.random.Generator) -> np.ndarray:
        """See `Cuts.choose`."""
        around = _routes_around(incumbent, centre, _AROUND * self.most)[: 1 + int(rng.random() * self.most)]
        own = np.array([customer for _, route in around for customer in route])
        away = _distances(incumbent.instance.cost, np.array([centre]), incumbent.instance.nodes)[own - 1]
        return incumbent.freeing(own[away.argsort(kind="stable")[:size]])


@dataclass(frozen=True)
class WholeRoutes:
    """Frees a whole route, and cuts the other routes wherever they pass nearest, so that they can take its customers.

    Of the routes near the centre it takes the one with the fewest customers.
    """

    def choose(self, incumbent: Incumbent, centre: int, size: int, rng: np.random.Generator) -> np.ndarray:
        """See `Cuts.choose`."""
        route = min((route for _, route in _routes_around(incumbent, centre, _AROUND)), key=len)
        away = _distances(incumbent.instance.cost, np.array(route), incumbent.instance.nodes)
        return incumbent.freeing(_least(away, len(route) + size))


@dataclass(frozen=True)
class Mixed:
    """Draws one of several rules for each cut.

    Args:
        rules: The rules, by name.
        shares: How often each rule is drawn, by the same names. They need not add up to 1.
        large_shares: The shares on a map of over 300 customers, where a rule that is not named here is never drawn.
            With None, `shares` applies there too.

    Raises:
        InputError: The names differ, or no share is above 0.
    """

    rules: Mapping[str, Cuts]
    shares: Mapping[str, float]
    large_shares: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        if set(self.rules) != set(self.shares):
            raise InputError(f"cuts.shares names {', '.join(self.shares)}, but cuts.rules has {', '.join(self.rules)}")
        for name, rule in self.rules.items():
            require_cuts(f"cuts.rules.{name}", rule)
        self._require_shares("cuts.shares", self.shares)
        if self.large_shares is not None:
            self._require_shares("cuts.large_shares", self.large_shares)

    def choose(self, incumbent: Incumbent, centre: int, size: int, rng: np.random.Generator) -> ArrayLike:
        """See `Cuts.choose`."""
        is_large = incumbent.instance.customers > MOST_OF_A_SMALL_MAP
        shares = self.large_shares if is_large and self.large_shares else self.shares
        bounds = list(accumulate(shares.values()))
        name = list(shares)[bisect(bounds, rng.random() * bounds[-1])]
        return self.rules[name].choose(incumbent, centre, size, rng)

    def _require_shares(self, key: str, shares: Mapping[str, float]) -> None:
        for name, share in shares.items():
            require_number(f"{key}.{name}", share)
            if name not in self.rules:
                raise InputError(f"{key} names {name}, but cuts.rules has {', '.join(self.rules)}")
        if not any(shares.values()):
            raise InputError(f"one of {key} must be above 0")


def require_cuts(key: str, rule: object) -> None:
    if not offers(rule, Cuts):
        raise InputError(
            f"{key} needs a method choose(incumbent, centre, size, rng), which {type(rule).__name__} lacks"
        )


DEFAULT = Mixed(
    rules={
        "neighbourhoods": Neighbourhoods(),
        "strings": Strings(),
        "long_legs": LongLegs(),
        "few_routes": FewRoutes(),
        "insertions": Insertions(),
    },
    shares={"neighbourhoods": 0.55, "strings": 0.1, "long_legs": 0.25, "few_routes": 0.1, "insertions": 0.0},
    large_shares={"neighbourhoods": 1.0, "strings": 0.0, "long_legs": 1.0, "few_routes": 1.0, "insertions": 3.0},
)


def cut_sizes(least: float, most: float, count: int, rng: np.random.Generator) -> list[int]:
    """Draw cut sizes log-uniformly. Small cuts polish the plan, and large ones bring varied routes to the pool."""
    return np.rint(least * (most / least) ** rng.random(count)).astype(int).tolist()


def nearest_to(instance: Instance, centre: int, count: int) -> np.ndarray:
    """The `count` customers nearest to `centre`, in order of distance. The first is the centre itself."""
    return _least(_distances(instance.cost, np.array([centre]), instance.nodes), count)


@compiled
def _least(away: np.ndarray, count: int) -> np.ndarray:
    """The `count` customers with the least distance in `away`, in that order. Those without a road come last."""
    nearest = np.empty(min(count, len(away)), np.int64)
    if len(nearest):
        least_places(np.minimum(away, _FAR), nearest)
    return nearest + 1


def _string(route: list[int], customer: int, longest: float, rng: np.random.Generator) -> list[int]:
    """A random stretch of the route that holds this customer."""
    length = min(len(route), 1 + int(rng.random() * longest))
    start = min(max(0, route.index(customer) - int(rng.random() * length)), len(route) - length)
    return route[start : start + length]


def _routes_around(incumbent: Incumbent, centre: int, count: int) -> Sequence[tuple[int, list[int]]]:
    """The routes of the `count` customers nearest to the centre, as (nearest customer, route), the nearest first."""
    nearest, firsts = incumbent.nearest(centre, count), dict[int, int]()
    for customer, route in zip(nearest.tolist(), incumbent.route_of[nearest].tolist()):
        firsts.setdefault(route, customer)
    return [(customer, incumbent.routes[route]) for route, customer in firsts.items()]


@compiled
def _distances(cost: Travel, centres: np.ndarray, nodes: int) -> np.ndarray:
    """Each customer's distance from the nearest of the `centres`, in whichever direction is shorter.

    For the depot, only the way out counts. A centre itself gets -1, so that it sorts first.
    """
    away = np.empty(nodes - 1)
    for customer in range(1, nodes):
        least = np.inf
        for centre in centres:
            least = min(least, leg(cost, centre, customer), leg(cost, customer, centre) if centre else np.inf)
        away[customer - 1] = least
    for centre in centres:
        if centre != DEPOT:
            away[centre - 1] = -1.0
    return away


@compiled
def _timed_legs(arrays: Arrays, tour: np.ndarray) -> np.ndarray:
    """For the leg to each stop of the tour: its earliest start, travel time and latest end, ignoring shifts."""
    legs, last, now = np.empty((len(tour), 3)), DEPOT, arrays.ready[DEPOT]
    for place, stop in enumerate(tour):
        legs[place, 0], legs[place, 1], last = now, min(leg(arrays.travel, last, stop), _FAR), stop
        now = max(now + legs[place, 1], arrays.ready[stop]) + arrays.service[stop] if stop else arrays.ready[DEPOT]
    for place in range(len(tour) - 1, -1, -1):
        stop = tour[place]
        latest = legs[place + 1, 2] - legs[place + 1, 1] - arrays.service[stop] if stop else np.inf
        legs[place, 2] = min(latest, arrays.due[stop])
    return legs


@compiled
def _insertions(
    travel: Travel, tour: np.ndarray, legs: np.ndarray, customer: int, stay: tuple[float, float, float], count: int
) -> np.ndarray:
    """Find the `count` legs into which `customer` fits best, and return the first customer on each.

    `stay` holds the customer's ready time, due time and service time.
    """
    (ready, due, service), misfits, there = stay, np.empty(len(tour)), min(leg(travel, DEPOT, customer), _FAR)
    for place, stop in enumerate(tour):
        onward = min(leg(travel, customer, stop), _FAR)
        late = max(legs[place, 0] + there, ready) - min(due, legs[place, 2] - onward - service)
        misfit = there + onward - legs[place, 1] + _LATENESS_WEIGHT * max(0.0, late)
        misfits[place] = np.inf if customer in (stop, tour[place - 1]) else misfit
        there = min(leg(travel, stop, customer), _FAR)
    best = _least(misfits, count)
    for number, behind in enumerate(best):
        best[number] = tour[behind - 2] or tour[behind - 1]
    return best


@compiled
def _long_leg(cost: Travel, stops: np.ndarray, chance: float) -> tuple[int, int]:
    """Draw a leg between these stops in proportion to its squared cost, and return its two ends.

    `chance` is a uniform random number. A missing road is drawn before any other leg.
    """
    total = 0.0
    for place in range(1, len(stops)):
        total += min(leg(cost, stops[place - 1], stops[place]), _FAR) ** 2
    left, place = chance * total, 0
    while place == 0 or (left > 0 and place + 1 < len(stops)):
        left, place = left - min(leg(cost, stops[place], stops[place + 1]), _FAR) ** 2, place + 1
    return stops[place - 1], stops[place]


@compiled
def _cut(tour: np.ndarray, behind: np.ndarray, backwards: np.ndarray, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    is_cut, opened, runs = np.zeros(nodes, np.bool_), np.empty(len(tour), np.int64), np.empty(2 * len(tour), np.int64)
    for customer in behind:
        is_cut[customer] = True
    length, count, start, route, is_opened = 0, 0, 0, 0, False
    for end in range(len(tour)):
        is_opened |= is_cut[tour[end]]
        if tour[end] == DEPOT:
            for step in range(end - start if is_opened else 0):
                place = end - 1 - step if backwards[route] else start + step
                runs[length], runs[length + 1] = tour[place], DEPOT
                length += 1 + (step == end - start - 1 or is_cut[tour[place - 1 if backwards[route] else place]])
            opened[count], count = route, count + is_opened
            start, route, is_opened = end + 1, route + 1, False
    return opened[:count], runs[:length]
