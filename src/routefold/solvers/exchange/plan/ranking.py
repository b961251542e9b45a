"""Which of two plans is the better."""

from routefold.jit import inlined

Rank = tuple[int, int, float]


@inlined
def rank(vehicles: int, fleet: int, broken_routes: int, cost: float) -> Rank:
    """The lower the better: nearest to the fleet, then with the fewest routes that break a rule, then cheapest."""
    return max(vehicles, fleet), broken_routes, cost
