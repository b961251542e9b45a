"""Choosing a cycle's variables: the links that could be part of an acceptable plan."""

import numpy as np

from routefold.jit import inlined, kernel
from routefold.sampling.vectors import below, lane_count, load, lowest_lane
from routefold.solvers.multilevel.state import Scratch

_ONE = np.uint64(1)


@inlined
def _offer(work: Scratch, limit: float) -> int:
    """Offer each out-end the new links whose bound is below `limit`. Returns the variables that this needs."""
    cuts, variables = np.uint64(work.trial[0].cuts), 0
    for out in range(cuts):
        new = below(load(work.assignment.bounds, out), limit) & ((_ONE << cuts) - _ONE) & ~(_ONE << out)
        work.offered[out] = new
        variables += lane_count(new) + (new != 0)
    return variables


@kernel
def offer_links(work: Scratch) -> None:
    """All the links that could give an acceptable plan, or as many of the best as the QUBO has room for."""
    fits, overflows = -1e-3, work.trial[0].ceiling - work.trial[0].optimum
    if _offer(work, overflows) <= len(work.links):
        return
    for _ in range(12):
        middle = (fits + overflows) / 2
        if _offer(work, middle) <= len(work.links):
            fits = middle
        else:
            overflows = middle
    _offer(work, fits)


@kernel
def drop_idle_cuts(work: Scratch) -> bool:
    """Forget the cuts that can only be mended as they were. Returns whether there were any."""
    trial, kept = work.trial[0], 0
    for cut in range(trial.cuts):
        work.cuts[kept].origin = work.cuts[cut].origin
        kept += work.offered[cut] != 0
    dropped, trial.cuts = kept < trial.cuts, kept
    return dropped


@kernel
def list_links(work: Scratch) -> None:
    """Make a variable of each offered link, and of today's link at each end that has an offer."""
    trial, count, open_ends = work.trial[0], 0, np.uint64(0)
    for out in range(np.uint64(trial.cuts)):
        open_ends |= np.uint64(work.offered[out] != 0) << out
    for out in range(np.uint64(trial.cuts)):
        work.first_link[out] = count
        targets = (work.offered[out] | _ONE << out) & open_ends if work.offered[out] else np.uint64(0)
        while targets:
            link = work.links[np.uint64(count)]
            link.out, link.into = out, lowest_lane(targets)
            link.cost = work.assignment.costs[out, link.into]
            targets &= targets - _ONE
            count += 1
    work.first_link[trial.cuts] = trial.links = count
