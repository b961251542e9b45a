"""Passes the search's QUBOs to a recorder. Recording only reads the search's arrays, so it does not change the run."""

from functools import partial
from typing import NamedTuple

import dimod
import numpy as np

from routefold.problem.instance import Routes
from routefold.qubo.posed.exchanges import Exchange, ExchangeQubo, Gap
from routefold.qubo.posed.fleets import SKIPPED, FleetExchangeQubo
from routefold.qubo.posed.qubo import PosedQubo
from routefold.qubo.posed.recording import Recorder
from routefold.sampling.metropolis import Model
from routefold.solvers.exchange.plan.problem import spatial_order
from routefold.solvers.exchange.plan.state import NONE, Annealing, Scratch, SearchState
from routefold.solvers.exchange.plan.vehicles import LEFT_OUT, group_of
from routefold.solvers.exchange.qubo.cycle import run_cycles


def as_bqm(model: Model, variables: int) -> dimod.BinaryQuadraticModel:
    """Convert the first `variables` variables of a sparse model into a dimod model."""
    rows = np.repeat(np.arange(variables), np.diff(model.starts[: variables + 1]))
    neighbours, couplings = model.neighbours[: len(rows)].astype(np.int64), model.couplings[: len(rows)]
    once = rows < neighbours
    quadratic = rows[once], neighbours[once], couplings[once].astype(float)
    return dimod.BinaryQuadraticModel.from_numpy_vectors(model.linear[:variables].astype(float), quadratic, 0, "BINARY")


class _Before(NamedTuple):
    """The plan as it was when a QUBO was posed."""

    following: np.ndarray  # the node after each node
    groups: np.ndarray  # the group of each route's vehicle


def offer(
    recorder: Recorder, search: SearchState, work: Scratch, annealing: Annealing, following: np.ndarray, others: Routes
) -> None:
    """Offer the recorder the QUBO in `work` and `annealing`, before any of its exchanges has been made.

    `following` holds the node after each node.
    """
    before = _Before(following, search.plan.routes["group"])
    recorder.offer(partial(_posed, recorder, search, work, annealing, before, others))


def run_recorded_cycles(
    recorder: Recorder,
    others: Routes,
    search: SearchState,
    work: Scratch,
    annealing: Annealing,
    reads: int,
    patience: float,
    calls: int,
    probes: int,
) -> None:
    """Do what `run_cycles` does, but stop before and after each call that the recorder keeps.

    Those routes of `others` that lie outside this search's region complete the recorded plan.
    """
    status, nodes, routes = search.plan.status[0], search.plan.nodes, search.plan.routes
    last_call, last_probe = int(status["calls"]) + calls, int(status["probes"]) + probes
    while (first := int(status["calls"])) < last_call and status["probes"] < last_probe:
        before = None if recorder.unwanted else _Before(nodes["next"].copy(), routes["group"].copy())
        stretch = min(last_call - first, recorder.unwanted or 1)
        run_cycles(search, work, annealing, reads, patience, stretch, last_probe - int(status["probes"]))
        if before is None:
            recorder.posed += int(status["calls"]) - first
        elif status["calls"] > first:
            recorder.offer(partial(_posed, recorder, search, work, annealing, before, others))


def _posed(
    recorder: Recorder, search: SearchState, work: Scratch, annealing: Annealing, before: _Before, others: Routes
) -> PosedQubo:
    """Describe a QUBO and the plan for which it was posed, in a form that can be decoded without the search."""
    customers, variables = recorder.instance.customers, int(work.cycle["variables"][0])
    onward = before.following.tolist()
    routes, places = list[list[int]](), dict[int, int]()  # A node's place is the number of customers up to it.
    for number in range(len(search.plan.routes)):
        route, node = list[int](), customers + 1 + 2 * number
        places[node] = 0
        while (node := onward[node]) <= customers:
            route.append(node)
            places[node] = len(route)
        places[node] = len(route) + 1
        routes.append(route)
    ends = work.gaps[["route", "before", "after"]][: 2 * variables].tolist()
    used = sorted({number for number, route in enumerate(routes) if route} | {route for route, _, _ in ends})
    numbers = {old: new for new, old in enumerate(used)}
    gaps = [Gap(numbers[route], places[head], places[tail] - 1) for route, head, tail in ends]
    exchanges = list(map(Exchange, gaps[::2], gaps[1::2], (work.exchanges["reversed"] != 0).tolist()))
    qubo = ExchangeQubo(as_bqm(annealing.model, variables), [routes[number] for number in used], exchanges)
    kept = [route for route in others if route[0] not in places]
    if search.plan.fleet is not None:
        groups = [SKIPPED if number == LEFT_OUT else int(before.groups[number]) for number in used]
        changes = [list[tuple[int, int]]() for _ in exchanges]
        for gap, (route, group) in enumerate(work.gaps[["route", "group"]][: 2 * variables].tolist()):
            if group != NONE and route != LEFT_OUT:
                # Making an exchange swaps the two groups: the gap then holds the route's former group, and the route
                # holds the new one.
                is_made = group == before.groups[route] and work.chosen[gap // 2]
                changes[gap // 2].append(
                    (numbers[route], int(search.plan.routes["group"][route]) if is_made else group)
                )
        qubo = FleetExchangeQubo(qubo.bqm, qubo.routes, exchanges, groups, changes)
    members = spatial_order(recorder.instance)[:, None].tolist()
    warm = annealing.temperatures[annealing.temperatures > 0]
    betas = (1 / warm[[0, -1]]).tolist() if len(warm) else None
    kept_groups = [] if search.plan.fleet is None else list(map(group_of, kept))
    return PosedQubo(qubo, members, kept, [], betas, ends_greedy=True, kept_groups=kept_groups)
