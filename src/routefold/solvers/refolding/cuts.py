"""The ruin step: which links of the incumbent are cut. The rest of their routes stays folded, as runs."""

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
from routefold.problem.instance import DEPOT, Instance, Routes
from routefold.problem.tours import to_tour
from routefold.problem.travel import Travel, leg
from routefold.protocols import offers

_AROUND = 10  # customers nearest to a centre that are searched for each route that is wanted


class Cut(NamedTuple):
    routes: list[int]  # the numbers of the incumbent's routes that are unfolded
    runs: np.ndarray  # what is left of them: the customers of each run, and a 0 behind it


@dataclass(frozen=True, eq=False)
class Incumbent:
    """The plan that is to be cut. It stays the same object for a wave of cuts, so a rule may keep what it works out.

    Args:
        instance: What is being solved.
        routes: Of the plan. An optional stop that it skips is a route of its own.
        scorer: That will fold the cuts again.
    """

    instance: Instance
    routes: Routes
    scorer: Scorer | None = None

    @cached_property
    def tour(self) -> np.ndarray:
        """The routes in one array, with a 0 behind each."""
        return to_tour(self.routes)

    @cached_property
    def route_of(self) -> np.ndarray:
        """The number of each customer's route."""
        return self._by_customer(np.cumsum(self.tour == DEPOT))

    @cached_property
    def predecessor(self) -> np.ndarray:
        """Of each customer, and 0 for the first of a route."""
        return self._by_customer(np.append(DEPOT, self.tour[:-1]))

    def nearest(self, centre: int, count: int) -> np.ndarray:
        """Find the customers around one.

        Args:
            centre: That customer.
            count: How many.

        Returns:
            Their numbers, the nearest first, which is the centre itself.
        """
        return nearest_to(self.instance, centre, count)

    def freeing(self, customers: ArrayLike) -> np.ndarray:
        """Cut on both sides of some customers.

        Args:
            customers: Their numbers.

        Returns:
            What a rule returns to free them: they, and their predecessors.
        """
        before = self.predecessor[customers := np.asarray(customers, np.int64)]
        return np.append(customers, before[before != DEPOT])

    def cut(self, behind: ArrayLike, backwards: np.ndarray | None = None) -> Cut:
        """Cut the plan.

        Args:
            behind: The customers behind which it is cut. Only their routes are unfolded.
            backwards: For each route, whether its runs are reversed. None reverses none.

        Returns:
            The numbers of the unfolded `routes`, and their `runs`.

        Raises:
            InputError: `behind` is empty, or holds what is no customer.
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
            centre: A customer of the region whose routes the next QUBO will choose among.
            size: About how many links to cut. The solver varies it, and a refolding's time grows with it.
            rng: Of all random choices.

        Returns:
            The customers behind which the plan is cut. `incumbent.freeing(customers)` cuts on both sides of them.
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
            length = min(len(route), 1 + int(rng.random() * self.longest))
            start = min(max(0, route.index(customer) - int(rng.random() * length)), len(route) - length)
            freed += route[start : start + length]
            if len(freed) >= size:
                break
        return incumbent.freeing(freed)


@dataclass(frozen=True)
class LongLegs:
    """Frees the customers along one leg of the centre's route, and around its ends.

    The leg is drawn by its squared cost. On a large map it is often the way to or from the depot, which passes many
    customers that other routes serve.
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
    """Frees the customers nearest to the centre, but only those of its own route and of the next few.

    Args:
        most: Of routes. Their number is drawn evenly from 1 to this.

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
        rules: By name.
        shares: How often each is drawn, by the same names. They need not add up to 1.

    Raises:
        InputError: The names differ, or no share is above 0.
    """

    rules: Mapping[str, Cuts]
    shares: Mapping[str, float]

    def __post_init__(self) -> None:
        if set(self.rules) != set(self.shares):
            raise InputError(f"cuts.shares names {', '.join(self.shares)}, but cuts.rules has {', '.join(self.rules)}")
        for name, share in self.shares.items():
            require_number(f"cuts.shares.{name}", share)
            require_cuts(f"cuts.rules.{name}", self.rules[name])
        if not any(self.shares.values()):
            raise InputError("one of cuts.shares must be above 0")

    def choose(self, incumbent: Incumbent, centre: int, size: int, rng: np.random.Generator) -> ArrayLike:
        """See `Cuts.choose`."""
        bounds = list(accumulate(self.shares.values()))
        name = list(self.shares)[bisect(bounds, rng.random() * bounds[-1])]
        return self.rules[name].choose(incumbent, centre, size, rng)


def require_cuts(key: str, rule: object) -> None:
    if not offers(rule, Cuts):
        raise InputError(
            f"{key} needs a method choose(incumbent, centre, size, rng), which {type(rule).__name__} lacks"
        )


DEFAULT = Mixed(
    {"neighbourhoods": Neighbourhoods(), "strings": Strings(), "long_legs": LongLegs(), "few_routes": FewRoutes()},
    {"neighbourhoods": 0.55, "strings": 0.1, "long_legs": 0.25, "few_routes": 0.1},
)


def cut_sizes(least: float, most: float, count: int, rng: np.random.Generator) -> list[int]:
    """Log-uniform: small cuts polish the plan, and large ones fill the pool with other kinds of routes."""
    return np.rint(least * (most / least) ** rng.random(count)).astype(int).tolist()


def nearest_to(instance: Instance, centre: int, count: int) -> np.ndarray:
    """The nearest first, which is the centre itself."""
    return _least(_distances(instance.cost, np.array([centre]), instance.nodes), count)


def _least(away: np.ndarray, count: int) -> np.ndarray:
    """The customers that are least far away, in that order."""
    nearest = (away <= np.partition(away, last := min(count, len(away)) - 1)[last]).nonzero()[0]
    return 1 + nearest[away[nearest].argsort(kind="stable")[:count]]


def _routes_around(incumbent: Incumbent, centre: int, count: int) -> Sequence[tuple[int, list[int]]]:
    """The routes of the `count` nearest customers, the nearest first, each behind its nearest customer."""
    nearest, firsts = incumbent.nearest(centre, count), dict[int, int]()
    for customer, route in zip(nearest.tolist(), incumbent.route_of[nearest].tolist()):
        firsts.setdefault(route, customer)
    return [(customer, incumbent.routes[route]) for route, customer in firsts.items()]


@compiled
def _distances(cost: Travel, centres: np.ndarray, nodes: int) -> np.ndarray:
    """Of each customer from the nearest centre, by the shorter direction. From the depot, only the way out."""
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
def _long_leg(cost: Travel, stops: np.ndarray, chance: float) -> tuple[int, int]:
    """The ends of a leg between these stops, drawn by its squared cost. A missing road comes before any other."""
    total = 0.0
    for place in range(1, len(stops)):
        total += min(leg(cost, stops[place - 1], stops[place]), 1e100) ** 2
    left, place = chance * total, 0
    while place == 0 or (left > 0 and place + 1 < len(stops)):
        left, place = left - min(leg(cost, stops[place], stops[place + 1]), 1e100) ** 2, place + 1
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
