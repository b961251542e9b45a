"""The link QUBO of one cycle."""

import numpy as np

from routefold.jit import Index, inlined, kernel
from routefold.problem.spans import join
from routefold.sampling.metropolis import Model
from routefold.solvers.multilevel.pieces import after, before, price
from routefold.solvers.multilevel.state import Scratch, Search

# One-hot penalties have weight 1, which puts -1 on a link for each of its ends and 2 between rivals.
CONFLICT = 2.0
_NEGLIGIBLE = 0.02
_ONE = np.uint64(1)


@inlined
def _charge(work: Scratch, variable: Index, partner: Index, weight: float) -> None:
    place = work.partners[variable, 0] = work.partners[variable, 0] + np.uint32(1)
    work.partners[variable, place], work.charges[variable, place] = partner, weight


@inlined
def _charge_chains(search: Search, work: Scratch, first: Index, scale: float) -> None:
    """Link `first` leads into a middle. Each link out of it pays what the three pieces cost only together."""
    problem, status, link = search.problem, search.plan.status[0], work.links[first]
    middle, out = after(work.cuts[link.into]), link.into + np.uint32(1)
    joined = join(before(work.cuts[link.out]), work.travel[link.out, link.into], middle)
    paid = status.load_price * max(0.0, joined.load - problem.capacity)
    for second in range(np.uint64(work.first_link[out]), np.uint64(work.first_link[out + 1])):
        into = work.links[second].into
        target, travel = after(work.cuts[into]), work.travel[out, into]
        extra = price(problem, status, joined, travel, target) - price(problem, status, middle, travel, target)
        weight = min(CONFLICT, (extra - paid) * scale)
        if (into + 1 == link.out) & (work.cuts[into].is_tail == 0):
            # A loop of two middles, which is met from both of its links.
            weight = CONFLICT if first < second else 0.0
        if weight > _NEGLIGIBLE:
            _charge(work, first, second, weight)
            _charge(work, second, first, weight)


@inlined
def _write_row(work: Scratch, model: Model, variable: Index) -> None:
    link, entry = work.links[variable], np.uint64(model.starts[variable])
    for rival in range(np.uint64(work.first_link[link.out]), np.uint64(work.first_link[link.out + 1])):
        model.neighbours[entry], model.couplings[entry] = rival, CONFLICT
        entry += np.uint64(rival != variable)
    for place in range(_ONE, _ONE + work.rivals[link.into, 0]):
        model.neighbours[entry], model.couplings[entry] = work.rivals[link.into, place], CONFLICT
        entry += np.uint64(work.rivals[link.into, place] != variable)
    for place in range(_ONE, _ONE + work.partners[variable, 0]):
        model.neighbours[entry], model.couplings[entry] = (
            work.partners[variable, place],
            work.charges[variable, place],
        )
        entry += _ONE
    model.starts[variable + _ONE] = entry


@kernel
def build_qubo(search: Search, work: Scratch, model: Model) -> None:
    """Reduced costs are scaled to at most the penalty weight, so all coefficients are of one size."""
    trial = work.trial[0]
    variables, dearest = np.uint64(trial.links), max(1e-6, trial.ceiling - trial.optimum)
    work.rivals[: trial.cuts, 0] = 0
    for variable in range(variables):
        link = work.links[variable]
        dearest = max(dearest, link.cost)
        place = work.rivals[link.into, 0] = work.rivals[link.into, 0] + np.uint32(1)
        work.rivals[link.into, place], work.partners[variable, 0] = variable, 0
    scale = 1.0 / dearest
    for variable in range(variables):
        if not work.cuts[work.links[variable].into].is_tail:
            _charge_chains(search, work, variable, scale / search.plan.status[0].unit)
    for variable in range(variables):
        model.linear[variable] = work.links[variable].cost * scale - CONFLICT
        _write_row(work, model, variable)
