"""Decoding samples, 64 at a time, and making the chosen one the plan."""

import math

import numpy as np

from routefold.jit import inlined, kernel
from routefold.sampling.vectors import below, fill_like, lane_count, load, lowest_lane, select
from routefold.solvers.multilevel.chance import uniform
from routefold.solvers.multilevel.pieces import exact_cost
from routefold.solvers.multilevel.plan import keep_if_best, refresh
from routefold.solvers.multilevel.state import Scratch, Search

_ONE = np.uint64(1)
_ROUNDING = 1e-4  # of the bounds, which are in single precision


@inlined
def _one_hot(work: Scratch, states: np.ndarray, reads: np.uint64) -> np.uint64:
    """The reads in which each open end has exactly one link."""
    left, entered = work.masks[0], work.masks[1]
    for cut in range(np.uint64(work.trial[0].cuts)):
        left[cut] = entered[cut] = 0
    for variable in range(np.uint64(work.trial[0].links)):
        link, state = work.links[variable], states[variable]
        reads &= ~((left[link.out] | entered[link.into]) & state)
        left[link.out] |= state
        entered[link.into] |= state
    for variable in range(np.uint64(work.trial[0].links)):
        reads &= left[work.links[variable].out]
    return reads


@inlined
def _read(work: Scratch, states: np.ndarray, lane: np.uint64, reads: np.uint64) -> np.uint64:
    """Put one read's links into `choice[1]`. Returns the reads that are the same as it."""
    for out in range(np.uint64(work.trial[0].cuts)):
        work.choice[1, out] = out
    for variable in range(np.uint64(work.trial[0].links)):
        link, is_set = work.links[variable], states[variable] >> lane & _ONE
        work.choice[1, link.out] += np.uint32(is_set) * (link.into - link.out)
        reads &= states[variable] | (is_set - _ONE)
    return reads


@kernel
def judge_samples(search: Search, work: Scratch, states: np.ndarray, reads: np.uint64) -> None:
    """Of the samples that differ from today's plan and cost less than the ceiling, keep the best in `choice[0]`.

    A little noise on their costs stops the search from always making the same cheap move and its reverse.
    """
    status, trial = search.plan.status[0], work.trial[0]
    status.reads += lane_count(reads)
    reads = _one_hot(work, states, reads)
    status.valid_reads += lane_count(reads)
    bound, changed = fill_like(load(work.assignment.costs, 0), trial.optimum), np.uint64(0)
    for variable in range(np.uint64(trial.links)):
        link = work.links[variable]
        bound = select(states[variable], bound + link.cost, bound)
        changed |= states[variable] if link.out != link.into else np.uint64(0)
    reads &= changed & below(bound, trial.ceiling + _ROUNDING)
    noise = search.tuning.noise * status.temperature
    while reads:
        reads &= ~_read(work, states, np.uint64(lowest_lane(reads)), reads)
        cost = exact_cost(search.problem, search.plan, work, work.choice[1])
        if cost >= trial.ceiling:
            continue
        merit = cost + noise * math.log(uniform(status))
        if merit < trial.leading:
            trial.leading = merit
            reads &= below(bound, cost + 2 * noise)
            for out in range(np.uint64(trial.cuts)):
                work.choice[0, out] = work.choice[1, out]


@kernel
def make_move(search: Search, work: Scratch) -> None:
    """Count the call, and relink the plan as the chosen sample says, if there is one."""
    plan, status, trial = search.plan, search.plan.status[0], work.trial[0]
    status.calls += 1
    status.variables += trial.links
    status.largest = max(status.largest, trial.links)
    if trial.leading == np.inf:
        return
    touched, count, changed = work.masks[0], 0, False
    for out in range(np.uint64(trial.cuts)):
        cut, into = work.cuts[out], work.choice[0, out]
        node = plan.nodes[cut.origin]
        node.next, node.leg = work.cuts[into].destination, work.travel[out, into]
        changed |= into != out
        if cut.is_tail and changed:
            touched[count], count, changed = node.route, count + 1, False
    for number in touched[:count]:
        refresh(search.problem, plan, np.int64(number))
    status.moves += 1
    keep_if_best(plan)
