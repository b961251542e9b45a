"""The assignment relaxation of a link QUBO: its duals, and which links can be part of a good assignment."""

import numpy as np

from routefold.jit import inlined, kernel
from routefold.sampling.vectors import below, fill_like, least, load, lowest_lane, minimum, select, store
from routefold.solvers.multilevel.state import Assignment

_FREE = np.uint32(63)
_FAR = np.float32(1e30)
_ONE = np.uint64(1)


@inlined
def _augment(work: Assignment, ends: np.uint64, start: int) -> None:
    """Give out-end `start` an in-end along the cheapest chain of exchanges (Dijkstra), keeping the duals."""
    costs, owner, taken, improved, scanned = work.costs, work.owner, work.taken, work.improved, work.scanned
    duals = load(work.duals, 0)
    distance = load(costs, start) - duals
    unseen, steps = ends, 0
    while True:
        pending = select(unseen, distance, _FAR)
        nearest = least(pending)
        into = lowest_lane(~below(fill_like(pending, nearest), pending))
        out = owner[np.uint64(into)]
        if out == _FREE:
            break
        unseen ^= _ONE << np.uint64(into)
        offset = nearest - (costs[out, np.uint64(into)] - work.duals[0, np.uint64(into)])
        through = load(costs, out) - duals + offset
        improved[steps], scanned[steps] = below(through, distance) & unseen, out
        distance = select(improved[steps], through, distance)
        steps += 1
    store(work.duals, 0, select(ends ^ unseen, duals + distance - nearest, duals))
    for step in range(steps - 1, -1, -1):
        if improved[step] >> np.uint64(into) & _ONE:
            out = scanned[step]
            owner[into], taken[out], into = out, into, np.int64(taken[out])
    owner[into], taken[start] = start, into


@kernel
def reduce_costs(work: Assignment, count: int) -> float:
    """Subtract optimal duals from the costs, and return the optimum. `taken` then holds its in-ends."""
    ends = (_ONE << np.uint64(count)) - _ONE
    cheapest = load(work.costs, 0)
    for out in range(count):
        work.owner[out] = _FREE
        cheapest = select(below(load(work.costs, out), cheapest), load(work.costs, out), cheapest)
    store(work.duals, 0, select(ends, cheapest, 0.0))
    for out in range(count):
        _augment(work, ends, out)
    optimum = 0.0
    for out in range(np.uint64(count)):
        into = work.taken[out]
        optimum += work.costs[out, into]
        dual = work.costs[out, into] - work.duals[0, into]
        store(work.costs, out, select(ends, load(work.costs, out) - load(work.duals, 0) - dual, 0.0))
    return optimum


@kernel
def bound_links(work: Assignment, count: int) -> None:
    """For each link, how far above the optimum the best assignment that uses it lies (Floyd and Warshall)."""
    size = np.uint64(count)
    for into in range(size):
        store(work.paths, into, load(work.costs, work.owner[into]))
    for middle in range(size):
        onward = load(work.paths, middle)
        for into in range(size):
            known, through = load(work.paths, into), onward + work.paths[into, middle]
            store(work.paths, into, minimum(known, through))
    for out in range(size):
        vacated = work.taken[out]
        for into in range(size):
            work.bounds[out, into] = work.costs[out, into] + work.paths[into, vacated]
