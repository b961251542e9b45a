"""Each QUBO's variables and couplings, held against the checker and against plain list surgery."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from routefold import check, read
from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorers import SavingsScorer
from routefold.problem import travel
from routefold.problem.fleet import VehicleType
from routefold.solvers.exchange.drivers.controls import assign_routes
from routefold.solvers.exchange.drivers.sampler import as_bqm
from routefold.solvers.exchange.guidance.guide import new_guide
from routefold.solvers.exchange.moves.fleet_pricing import exchange_price
from routefold.solvers.exchange.params.defaults import Basis, Situation, completed
from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.plan.routes import routes_of
from routefold.solvers.exchange.plan.state import new_annealing, new_scratch
from routefold.solvers.exchange.qubo.building import CONFLICT
from routefold.solvers.exchange.qubo.cycle import pose, settle
from routefold.solvers.exchange.schedule.population import Population

USUAL = completed(SearchParams(), Basis(), Situation(40, 100, True, False, False))
HARD = USUAL.updated(
    penalties={"initial_weight": 1e4, "step": 0.0},
    moves={"ejection_chain_rate": 0.5, "reversal_rate": 0.5},
    acceptance={"intra_route_share": 1.0},
)


def timed():
    return read("generated-RC2-40-1")


def untimed():
    instance = read("generated-R1-40-2", rounding="round")
    return replace(instance, due=np.full(instance.nodes, np.inf), capacity=instance.demand.sum() / 4.9)


def one_way():
    instance = timed()
    lengths = instance.travel.to_matrix() * np.random.default_rng(0).uniform(1, 1.5, (instance.nodes,) * 2)
    return replace(instance, distances=travel.from_matrix(lengths))


def open_ended():
    instance = untimed()
    return replace(instance, travel=instance.travel.without_return())


def posed(instance, seed, params=HARD):
    rng, routes = np.random.default_rng(seed), TO_THE_END.fold(instance, SavingsScorer()).members[1:]
    guide = new_guide(instance, None, params, np.arange(instance.nodes))
    population = Population(instance, guide, params, routes, rng)
    population.share_out(routes, instance.customers, 1, 1)
    search, work, annealing = population.searches[0], new_scratch(48), new_annealing(48, np.zeros(1), rng)
    search.plan.status["temperature"] = search.plan.status["unit"]
    assert pose(search, work, annealing.model, 20.0)
    return search, work, annealing, as_bqm(annealing.model, int(work.cycle["variables"][0]))


def exchanged(search, work, variables):
    """The plan after the given exchanges, from lists of nodes and nothing else of the search."""
    following, customers = search.plan.nodes["next"], int(search.problem.customers)
    routes = [[start] for start in range(customers + 1, len(following), 2)]
    for route in routes:
        while len(route) == 1 or route[-1] <= customers:
            route.append(int(following[route[-1]]))
    for variable in variables:
        gaps, step = work.gaps[2 * variable : 2 * variable + 2], -1 if work.exchanges["reversed"][variable] else 1
        strings = [inside(routes, gap) for gap in gaps]
        contents = [route[part][::step] for route, part in strings]
        for gap, content in zip(gaps, contents[::-1]):
            route, part = inside(routes, gap)
            route[part] = content
    return sorted(route[1:-1] for route in routes if len(route) > 2)


def inside(routes, gap):
    route = routes[gap["route"]]
    return route, slice(route.index(gap["before"]) + 1, route.index(gap["after"]))


@pytest.fixture(params=[timed, untimed, one_way, open_ended])
def instance(request):
    return replace(request.param(), vehicles=None)


@pytest.mark.parametrize("seed", range(3))
def test_a_variable_gains_its_threshold_less_what_the_checker_charges(instance, seed):
    search, work, _, bqm = posed(instance, seed)
    today = check(instance, exchanged(search, work, [])).cost
    for variable, exchange in zip(bqm.variables, work.exchanges):
        if not exchange["overloads"]:
            both = [variable] if exchange["relieves"] < 0 else [int(exchange["relieves"]), variable]
            verdict = check(instance, exchanged(search, work, both))
            assert verdict.feasible or (len(both) == 2 and "overload" not in {v.kind for v in verdict.violations})
            assert exchange["gain"] == pytest.approx(work.exchanges["threshold"][both].sum() + today - verdict.cost)


def test_two_exchanges_that_overload_a_route_together_are_forbidden():
    instance, overloads = replace(untimed(), vehicles=None), 0
    for seed in range(4):
        search, work, _, bqm = posed(instance, seed)
        for pair in combinations([variable for variable, bias in bqm.linear.items() if bias < 0], 2):
            gaps = [work.gaps[2 * variable : 2 * variable + 2] for variable in pair]
            is_forbidden = bqm.get_quadratic(*pair, default=0) >= CONFLICT
            if any(
                a["route"] == b["route"] and a["start"] < b["end"] and b["start"] < a["end"]
                for a in gaps[0]
                for b in gaps[1]
            ):
                assert is_forbidden
            elif not check(instance, exchanged(search, work, pair)).feasible:
                assert is_forbidden
                overloads += 1
    assert overloads


def test_the_plan_after_a_call_is_the_decoded_sample(instance):
    search, work, annealing, bqm = posed(instance, 0)
    sample = assign_routes(work, bqm).first.sample
    chosen = [variable for variable in bqm.variables if sample[variable]]
    routes = [route for variable in chosen for route in set(work.gaps["route"][2 * variable : 2 * variable + 2])]
    assert len(chosen) > 1
    assert len(routes) == len(set(routes))
    expected = exchanged(search, work, chosen)
    settle(search, work, annealing, np.array([[sample[variable] for variable in bqm.variables]], np.uint64), 1)
    assert sorted(routes_of(search.problem, search.plan)) == expected
    assert search.plan.status["cost"][0] == pytest.approx(check(instance, expected).cost)


@pytest.mark.parametrize("make", [timed, untimed, one_way, open_ended])
def test_the_plain_kernel_gives_the_prices_of_the_segments(make):
    """Penalties are so low that many of the exchanges make a route late, or overload it."""
    instance, soft = make(), HARD.updated(penalties={"initial_weight": 0.1})
    twin, spare = posed(instance.with_fleet([VehicleType((instance.capacity,), 99)]), 0, soft)[:2]
    compared = 0
    for seed in range(20):
        _, work, _, bqm = posed(instance, seed, soft)
        for variable, exchange in enumerate(work.exchanges[: bqm.num_variables]):
            if exchange["overloads"] or exchange["relieves"] >= 0:
                continue
            gaps = spare.gaps[:2]
            gaps[:] = np.sort(work.gaps[2 * variable : 2 * variable + 2], order="start")
            gaps["route"] += 1  # with a fleet, route 0 is the list of those that are left out
            for end in ("before", "after"):
                gaps[end][gaps[end] > instance.customers] += 2
            arguments = *gaps, bool(exchange["reversed"]), np.inf
            price = exchange_price(twin.problem, twin.plan, twin.plan.fleet, *arguments)[0]
            assert price == pytest.approx(exchange["threshold"] - exchange["gain"], abs=1e-5)
            compared += 1
    assert compared > 200
