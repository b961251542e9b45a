"""Optional stops in a refolding. Folding alone would serve every one of them."""

from collections.abc import Sequence

import numpy as np

from routefold.jit import compiled
from routefold.problem.arrays import FleetArrays
from routefold.problem.instance import DEPOT, Routes
from routefold.problem.travel import leg

_LEAST_CHANGE = 0.02  # the rates at which optional stops leave and enter the plan are log-uniform from this to 1


def set_aside(
    parts: Sequence[np.ndarray], penalties: np.ndarray, skipped: list[int], rng: np.random.Generator
) -> tuple[list[np.ndarray], list[Routes]]:
    """Take a random selection of the freed optional stops out of each cut, so that they are not folded.

    This returns what is left of each cut, and its removed stops as routes of their own. A stop with a low skip penalty
    is removed more often. `skipped` lists the stops that the incumbent leaves out.
    """
    is_skipped, is_optional = np.isin(np.arange(len(penalties)), skipped), np.isfinite(penalties)
    # The rank of each skip penalty, from 0 for the least to 1 for the greatest.
    worth = np.searchsorted(np.sort(penalties[is_optional]), penalties) / is_optional.sum()
    kept, aside = [], []
    for runs in parts:
        alone = np.flatnonzero(is_optional[runs] & (np.roll(runs, 1) == DEPOT) & (np.roll(runs, -1) == DEPOT))
        stops, (leaving, entering) = runs[alone], _LEAST_CHANGE ** rng.random(2)
        chances = np.where(is_skipped[stops], 1 - entering * (0.5 + worth[stops]), leaving * (1 - worth[stops]))
        out = alone[rng.random(len(alone)) < chances]
        kept.append(np.delete(runs, np.append(out, out + 1)))
        aside.append([[stop] for stop in runs[out].tolist()])
    return kept, aside


def worthwhile(fleet: FleetArrays, route: list[int], costs: list[float]) -> list[int]:
    """The route without the optional stops whose detour costs more than skipping them.

    `costs` has the route's cost with each group of vehicles, and the detours are priced for the cheapest group.
    """
    return _worthwhile(fleet, np.array(route), costs.index(min(costs))).tolist() if len(route) > 1 else route


@compiled
def _worthwhile(fleet: FleetArrays, route: np.ndarray, group: int) -> np.ndarray:
    home, rate, gains = fleet.vehicles[group].place, fleet.vehicles[group].distance_cost, np.empty(len(route))
    for length in range(len(route), 1, -1):
        for place in range(length):
            stop, is_last = route[place], place + 1 == length
            before, after = route[place - 1] if place else home, home if is_last else route[place + 1]
            onward = leg(fleet.cost, stop, after) - leg(fleet.cost, before, after)
            detour = leg(fleet.cost, before, stop) + (0.0 if is_last and fleet.travel.open_routes else onward)
            gains[place] = rate * detour - fleet.skip_penalty[stop] if np.isfinite(detour) else 0.0
        dearest = gains[:length].argmax()
        if gains[dearest] <= 0:
            return route[:length]
        for place in range(dearest, length - 1):
            route[place] = route[place + 1]
    return route[:1]
