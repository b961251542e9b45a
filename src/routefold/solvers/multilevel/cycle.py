"""A cycle's stages in order, as each driver calls them."""

import math

import numpy as np

from routefold.jit import inlined, kernel
from routefold.sampling.metropolis import Model, anneal, reset_fields
from routefold.sampling.vectors import LANES
from routefold.solvers.multilevel.assignment import bound_links, reduce_costs
from routefold.solvers.multilevel.chance import bits, uniform
from routefold.solvers.multilevel.cuts import choose_cuts
from routefold.solvers.multilevel.links import build_qubo
from routefold.solvers.multilevel.moves import judge_samples, make_move
from routefold.solvers.multilevel.pieces import exact_cost, fold_pieces, price_links
from routefold.solvers.multilevel.prices import steer
from routefold.solvers.multilevel.selection import drop_idle_cuts, list_links, offer_links
from routefold.solvers.multilevel.state import Annealing, Scratch, Search

_ALL = np.uint64(2**64 - 1)


@inlined
def _first_lanes(reads: int) -> np.uint64:
    return _ALL >> np.uint64(LANES - min(LANES, reads))


@kernel
def _fold(search: Search, work: Scratch) -> None:
    trial = work.trial[0]
    fold_pieces(search.problem, search.plan, work)
    price_links(search.problem, search.plan, work)
    for out in range(trial.cuts):
        work.choice[0, out] = out
    trial.ceiling = exact_cost(search.problem, search.plan, work, work.choice[0]) + trial.allowance
    trial.leading = np.inf


@kernel
def _relax(search: Search, work: Scratch) -> None:
    _fold(search, work)
    trial = work.trial[0]
    trial.optimum = reduce_costs(work.assignment, trial.cuts)
    bound_links(work.assignment, trial.cuts)
    offer_links(work)


@kernel
def _pose(search: Search, work: Scratch, model: Model) -> bool:
    """Cut, fold and build a QUBO. False if the relaxation shows that no sample could be accepted.

    The Metropolis rule is drawn first, as an allowance, so that links which could not pass it need no variable.
    """
    status, trial = search.plan.status[0], work.trial[0]
    steer(status, search.tuning, len(search.plan.members))
    choose_cuts(search, work)
    if trial.cuts < 2:
        return False
    trial.allowance = -status.temperature * math.log(uniform(status))
    _relax(search, work)
    if drop_idle_cuts(work):
        if trial.cuts < 2:
            return False
        # Longer pieces show more of their conflicts.
        _relax(search, work)
    list_links(work)
    if trial.links < 4:
        return False
    build_qubo(search, work, model)
    return True


@kernel
def run_cycles(search: Search, work: Scratch, annealing: Annealing, reads: int, calls: int, cycles: int) -> None:
    """The compiled driver's loop. With no reads, the assignment optimum is the only sample."""
    status, trial, (model, block, temperatures) = search.plan.status[0], work.trial[0], annealing
    last_call = status.calls + calls
    for _ in range(cycles):
        if status.calls == last_call:
            break
        if not _pose(search, work, model):
            continue
        for left in range(reads, 0, -LANES):
            for variable in range(np.uint64(trial.links)):
                block.states[variable] = bits(status)
            reset_fields(model, block, trial.links)
            anneal(model, block, trial.links, temperatures, _first_lanes(left))
            judge_samples(search, work, block.states, _first_lanes(left))
        if reads == 0:
            for variable, link in enumerate(work.links[: trial.links]):
                block.states[variable] = work.assignment.taken[link.out] == link.into
            judge_samples(search, work, block.states, np.uint64(1))
        make_move(search, work)


@kernel
def pose_apart(search: Search, work: Scratch, model: Model, cycles: int) -> bool:
    """Try up to `cycles` times for a QUBO, and mark its cuts so that the next ones keep clear of them."""
    for _ in range(cycles):
        if _pose(search, work, model):
            for cut in work.cuts[: work.trial[0].cuts]:
                search.plan.nodes[cut.origin].cut = 1
            return True
    return False


@kernel
def _catch_up(search: Search, work: Scratch) -> None:
    """Fold the same cuts on a plan that other moves have changed, and renumber the variables' ends."""
    trial, origins, renumbered = work.trial[0], work.first_link, work.choice[1]
    for cut in range(trial.cuts):
        origins[cut] = work.cuts[cut].origin
    _fold(search, work)
    for old in range(trial.cuts):
        for new in range(trial.cuts):
            if work.cuts[new].origin == origins[old]:
                renumbered[old] = new
    for link in work.links[: trial.links]:
        link.out, link.into = renumbered[link.out], renumbered[link.into]
    trial.optimum = -np.inf  # the old bounds no longer hold


@kernel
def settle(search: Search, work: Scratch, blocks: np.ndarray, reads: int, is_stale: bool) -> None:
    """Finish a cycle with samples from elsewhere, 64 to a row of `blocks`."""
    if is_stale:
        _catch_up(search, work)
    for row in range(len(blocks)):
        judge_samples(search, work, blocks[row], _first_lanes(reads - LANES * row))
    make_move(search, work)
