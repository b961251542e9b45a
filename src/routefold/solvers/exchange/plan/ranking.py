"""The order in which plans are preferred."""

from routefold.jit import inlined

Rank = tuple[int, int, float]


@inlined
def rank(vehicles: int, fleet: int, broken_routes: int, cost: float) -> Rank:
    """Return a key by which the better of two plans sorts first.

    Plans are compared by the vehicles that they use beyond the fleet, then by the number of routes that break a rule,
    and then by cost.
    """
    return max(vehicles, fleet), broken_routes, cost
