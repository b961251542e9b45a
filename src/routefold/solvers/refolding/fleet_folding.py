"""Refolding for a fleet. Folding alone would fill the largest vehicle, and serve every optional stop."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from routefold.problem.fleet import Fleet
from routefold.problem.instance import DEPOT, Routes
from routefold.solvers.refolding.batch import Refolder

_SOME_GROUPS = 0.5  # the share of batches that are folded for only some kinds of vehicle
_PARTED = 0.25  # the share of foldings in which one fold is undone, since two other vehicles may be cheaper than one
_LEAST_CHANGE = 0.02  # of the rates at which optional stops leave and enter, which are log-uniform up to 1


def refold_for_fleet(
    refolder: Refolder, fleet: Fleet, parts: Sequence[np.ndarray], skipped: list[int], rng: np.random.Generator
) -> list[Routes]:
    """As `Refolder.refold`. Some optional stops are kept out of each folding, and come back as routes of their own.

    `skipped` are the stops that today's plan leaves out.
    """
    kinds = [kind._replace(count=len(vehicles)) for kind, vehicles in fleet.alike.items()]
    if len(kinds) > 1 and rng.random() < _SOME_GROUPS:
        kinds = [kinds[group] for group in np.unique(rng.integers(len(kinds), size=rng.integers(1, len(kinds))))]
    refolder = replace(refolder, instance=replace(refolder.instance, fleet=replace(fleet, types=tuple(kinds))))
    is_skipped, is_optional = np.isin(np.arange(len(fleet.loads)), skipped), np.isfinite(fleet.skip_penalty)
    # From 0 for the least skip penalty to 1 for the greatest.
    worth = np.searchsorted(np.sort(fleet.skip_penalty[is_optional]), fleet.skip_penalty) / max(1, is_optional.sum())
    kept, aside = [], []
    for runs in parts:
        alone = np.flatnonzero(is_optional[runs] & (np.roll(runs, 1) == DEPOT) & (np.roll(runs, -1) == DEPOT))
        stops, (leaving, entering) = runs[alone], _LEAST_CHANGE ** rng.random(2)
        chances = np.where(is_skipped[stops], 1 - entering * (0.5 + worth[stops]), leaving * (1 - worth[stops]))
        out = alone[rng.random(len(alone)) < chances]
        kept.append(np.delete(runs, np.append(out, out + 1)))
        aside.append([[stop] for stop in runs[out].tolist()])
    plans = refolder.refold(kept, rng)
    for routes in plans if len(fleet.alike) > 1 else ():
        if routes and rng.random() < _PARTED and len(route := routes[number := rng.integers(len(routes))]) > 1:
            place = rng.integers(1, len(route))
            routes[number : number + 1] = route[:place], route[place:]
    return [folded + others for folded, others in zip(plans, aside)]
