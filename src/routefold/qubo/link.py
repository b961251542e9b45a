"""Our link encoding, for a whole instance: one variable for each "B directly follows A" that is allowed."""

from dataclasses import dataclass

import numpy as np

from routefold.errors import require_positive, require_whole
from routefold.jit import compiled
from routefold.problem.arrays import FleetArrays, fleet_arrays
from routefold.problem.instance import DEPOT, Instance
from routefold.problem.keeping import posed_to
from routefold.problem.neighbours import nearest_pairs
from routefold.problem.segments import may_be_served, spare_loads, summed
from routefold.qubo.arcs import ArcQubo, add_degree_terms
from routefold.qubo.covers import reduced_costs
from routefold.qubo.terms import Terms, require_small

_CANDIDATES = 32


class LinkQubo(ArcQubo):
    is_relaxation = True


@dataclass(frozen=True)
class LinkEncoding:
    """A variable for each of a node's cheapest successors, and for starting or ending a route there.

    It has no slack bits, and all coefficients are within a small factor of each other. Loops and faults that take more
    than three nodes are not encoded.

    Args:
        links: The successors kept for each node.
        weight: The penalty, as a multiple of the largest reduced cost.

    Raises:
        InputError: An argument is out of its range.
    """

    links: int = 4
    weight: float = 1.0

    def __post_init__(self) -> None:
        require_whole("encoding.links", self.links)
        require_positive("encoding.weight", self.weight)

    def encode(self, instance: Instance, seed: int = 0) -> LinkQubo:
        """See `Encoding.encode`."""
        instance = posed_to(self, instance)
        require_small(2 * instance.customers * min(self.links + 1, instance.nodes) ** 2, instance.customers)
        customers = np.arange(1, instance.nodes)
        ends = np.column_stack([customers, np.full_like(customers, DEPOT)])
        arcs = np.concatenate([nearest_pairs(instance, max(_CANDIDATES, self.links)), ends, ends[:, ::-1]])
        variable, side = np.nonzero(arcs)
        costs, optimum = reduced_costs(
            instance.cost.bridged().between(*arcs.T), 2 * arcs[variable, side] + side, variable
        )
        kept = _cheapest(arcs, costs, self.links)
        kept = kept[np.isfinite(instance.cost.between(*arcs[kept].T))]
        arcs, terms = arcs[kept], Terms(costs[kept])
        terms.offset = optimum
        penalty = self.weight * (terms.linear.max() or 1.0)
        add_degree_terms(terms, arcs, penalty)
        starts = np.searchsorted(arcs[:, 0], np.arange(instance.nodes + 1))
        one, other = _conflicts(fleet_arrays(instance), arcs, starts).T
        terms.couple(one, other, 2 * penalty)
        return LinkQubo(terms.to_bqm(), arcs)


def _cheapest(arcs: np.ndarray, costs: np.ndarray, links: int) -> np.ndarray:
    """The rows of all depot arcs and of each node's cheapest links, in order of origin."""
    at_depot = (arcs == DEPOT).any(axis=1)
    order = np.lexsort((costs, at_depot, arcs[:, 0]))
    rank = np.arange(len(order)) - np.searchsorted(arcs[order, 0], arcs[order, 0])
    return order[(rank < links) | at_depot[order]]


@compiled
def _conflicts(fleet: FleetArrays, arcs: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Pairs of links A to B and B to C where C is A, or no vehicle can serve the three."""
    found, count = np.empty((len(arcs) * np.diff(starts[1:]).max(), 2), np.int64), 0
    three, loads = np.empty(3, np.int64), spare_loads(fleet)
    for one in range(starts[1], len(arcs)):
        first, middle = arcs[one, 0], arcs[one, 1]
        if middle == DEPOT:
            continue
        for other in range(starts[middle], starts[middle + 1]):
            last = arcs[other, 1]
            three[0], three[1], three[2] = first, middle, last
            fits = may_be_served(fleet, summed(fleet, three, loads), loads, first, last)
            # A loop of two is met from both of its links.
            if (last == first and one < other) or (last != first and last != DEPOT and not fits):
                found[count, 0], found[count, 1] = one, other
                count += 1
    return found[:count]
