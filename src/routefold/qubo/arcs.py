"""The paper's arc ("route activation") encoding: one variable for each leg that a vehicle may drive."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from routefold.errors import require_positive
from routefold.problem.instance import DEPOT, SLACK, Instance, Routes
from routefold.problem.keeping import posed_to
from routefold.qubo.encoding import Qubo
from routefold.qubo.terms import Terms, require_small


@dataclass(frozen=True)
class ArcQubo(Qubo):
    arcs: np.ndarray  # (variables, 2): origin and destination

    def decode(self, sample: np.ndarray) -> Routes:
        """Follows the arcs out of the depot, each at most once. Customers that they never reach are missing."""
        onward = defaultdict(list)
        for origin, destination in self.arcs[sample > 0][::-1].tolist():
            onward[origin].append(destination)
        routes = []
        while onward[DEPOT]:
            route = [onward[DEPOT].pop()]
            while onward[route[-1]] and (node := onward[route[-1]].pop()) != DEPOT:
                route.append(node)
            routes.append(route)
        return routes

    def sample_of(self, routes: Routes) -> np.ndarray:
        driven = {arc for route in routes for arc in pairwise([DEPOT, *route, DEPOT])}
        return np.array([tuple(arc) in driven for arc in self.arcs.tolist()], np.int8)


def earliest_starts(instance: Instance, travel: np.ndarray) -> np.ndarray:
    """When service can start at each node, coming from the depot. Where no road does, the opening is the bound."""
    return np.maximum(instance.ready, instance.ready[DEPOT] + np.nan_to_num(travel[DEPOT], posinf=0.0))


def add_degree_terms(terms: Terms, arcs: np.ndarray, weight: float) -> None:
    """Each customer is left once and entered once."""
    for ends in arcs.T:
        order = np.argsort(ends, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(ends[order])) + 1):
            if ends[group[0]] != DEPOT:
                terms.square(group, 1, weight)


@dataclass(frozen=True)
class ArcEncoding:
    """A variable for each leg that has a road and is not late on its own.

    Load, and time along a route, are not encoded.

    Args:
        degree: The weight of entering and leaving each customer once, and of the depot's balance.
        two_cycle: The weight against driving a leg both ways.

    Raises:
        InputError: A weight is not above 0.
    """

    degree: float = 1e6
    two_cycle: float = 5e5

    def __post_init__(self) -> None:
        require_positive("encoding.degree", self.degree)
        require_positive("encoding.two_cycle", self.two_cycle)

    def encode(self, instance: Instance, seed: int = 0) -> ArcQubo:
        """See `Encoding.encode`."""
        instance = posed_to(self, instance)
        require_small(instance.nodes**3, instance.customers)
        travel = instance.travel.to_matrix()
        earliest = earliest_starts(instance, travel)
        allowed = (earliest + instance.service)[:, None] + travel <= instance.due + SLACK
        allowed[DEPOT] = allowed[:, DEPOT] = True
        allowed &= np.isfinite(travel)
        np.fill_diagonal(allowed, False)
        arcs, variable = np.argwhere(allowed), allowed.cumsum().reshape(allowed.shape) - 1

        terms = Terms(instance.cost.to_matrix()[allowed])
        add_degree_terms(terms, arcs, self.degree)
        out, back = variable[DEPOT, allowed[DEPOT]], variable[allowed[:, DEPOT], DEPOT]
        terms.square(np.concatenate([out, back]), 0, self.degree, np.repeat([1, -1], [len(out), len(back)]))
        # Depot to a customer and back is a route, so the depot's row is skipped.
        both_ways = np.triu(allowed & allowed.T)
        both_ways[DEPOT] = False
        terms.couple(variable[both_ways], variable.T[both_ways], self.two_cycle)
        return ArcQubo(terms.to_bqm(), arcs)
