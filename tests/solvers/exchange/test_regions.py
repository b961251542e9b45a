import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import routefold
from routefold.problem.checker import check
from routefold.problem.neighbours import nearest
from routefold.solvers.exchange.guidance.guide import new_guide
from routefold.solvers.exchange.schedule.floors import best_floor
from routefold.solvers.exchange.schedule.population import Population
from routefold.solvers.exchange.schedule.regions import changes, drawn
from routefold.solvers.exchange.schedule.stages import Packing, annealing
from tests.solvers.exchange.test_qubo import USUAL

SMALL = routefold.read("generated-R2-12-1")
REGIONS = ["solver.stages.region_share=1", "solver.stages.region_size=25", "solver.stages.region_passes=60"]


@st.composite
def plans(draw):
    order = draw(st.permutations(range(1, 7))) + draw(st.permutations(range(7, 13)))
    cuts = sorted(draw(st.sets(st.integers(1, 11))))
    return [part.tolist() for part in np.split(np.array(order), cuts)]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(plans(), plans())
def test_each_change_stands_alone_and_together_they_lead_to_the_new_plan(old, new):
    plan = old
    for change in changes(SMALL, old, new):
        alone = change.applied(old)
        assert sorted(np.concatenate(alone)) == list(range(1, 13))
        assert check(SMALL, alone).cost - check(SMALL, old).cost == pytest.approx(change.added_cost)
        plan = change.applied(plan)
        assert change.applied(plan) is None
    assert sorted(plan) == sorted(new)


def test_a_region_is_whole_routes_of_about_its_size():
    instance, rng = routefold.read("generated-R1-200-1"), np.random.default_rng(0)
    routes = routefold.solve(instance, max_calls=0, scorer="savings").routes
    parts = [drawn(instance, routes, 50, rng) for _ in range(20)]
    assert all(route in routes for part in parts for route in part)
    assert 35 < np.median([sum(map(len, part)) for part in parts]) < 75


@pytest.mark.parametrize(("threads", "objective"), [(1, "distance"), (3, "distance"), (1, "vehicles")])
def test_reheated_regions_gain_repeatably_and_keep_their_books(threads, objective):
    instance = routefold.read("generated-RC1-100-1")
    keys = {"threads": threads, "objective": objective, "scorer": "savings", "max_calls": 3000}
    overrides = [*REGIONS, "solver.qubo.probes_per_call=200", "solver.route_removal.share=0.2"]
    one, again = (routefold.solve(instance, overrides=overrides, **keys) for _ in range(2))
    costs = [point.cost for point in one.outcome.trace if point.cost is not None]
    assert one.feasible
    assert one.routes == again.routes
    assert one.measures["qubo_calls"] == 3000
    assert costs[-1] == pytest.approx(one.cost)
    assert objective == "vehicles" or costs[-1] < costs[len(costs) // 4]


def test_no_thread_outlives_its_run():
    before = set(threading.enumerate())
    result = routefold.solve(SMALL, max_calls=30, threads=3, scorer="savings")
    assert result.feasible
    assert set(threading.enumerate()) <= before


def test_regions_are_refused_with_a_fleet():
    with pytest.raises(routefold.InputError, match="region_share cannot be used"):
        routefold.solve("generated-fleet-20-1", max_calls=1, overrides=REGIONS)


@pytest.mark.parametrize("curvature", [0.2, 0.45])
@pytest.mark.parametrize("best", [21, 24, 28, 35])
def test_the_trials_come_near_the_best_number_of_routes(best, curvature):
    def trial(routes):
        return routes, 1000 * (1 + curvature * np.log(routes / best) ** 2)

    trials = [trial(22), trial(35)]
    trials.append(trial(best_floor(trials, fewest_by_load=18)))
    assert abs(best_floor(trials, fewest_by_load=18) - best) <= 0.1 * best


@pytest.mark.parametrize(
    ("trials", "floor"),
    [
        ([(20, 100), (22, 200)], 19),  # the fewest by load
        ([(40, 100), (44, 200)], 37),  # not far below what was seen
        ([(20, 200), (22, 100)], 22),
        ([(20, 100), (20, 101)], 19),
        ([(20, np.inf), (22, 100)], 19),
        ([(20, 0), (22, 0)], 19),
    ],
)
def test_a_floor_stays_within_reach_of_the_trials(trials, floor):
    assert best_floor(trials, fewest_by_load=19) == floor


@pytest.mark.parametrize(("floor", "packs"), [(19, True), (20, False)])
def test_threads_pack_by_the_routes_of_the_whole_plan(floor, packs):
    instance, rng = routefold.read("generated-R1-100-1"), np.random.default_rng(0)
    routes = [part.tolist() for part in np.split(np.arange(1, 101), range(2, 40, 2))]  # 19 short ones, and a long one
    population = Population(instance, new_guide(instance, None, USUAL, np.arange(101)), USUAL, routes, rng)
    population.share_out(routes, 30, 2, 2)
    for number in range(2):
        population.set_pace(number, annealing(USUAL, 0, 1, 1e4, Packing.down_to(floor, 100)), 0)
    assert [status["packing_weight"][0] > 0 for status in population.statuses] == [packs, packs]


@pytest.mark.parametrize("rounding", ["dimacs", "round", "exact"])
@pytest.mark.parametrize("is_open", [False, True])
def test_legs_that_the_search_computes_are_the_checkers(rounding, is_open):
    instance = routefold.read("generated-RC2-520-1", rounding=rounding)
    instance = replace(instance, travel=instance.travel.without_return()) if is_open else instance
    result = routefold.solve(instance, max_calls=20, scorer="savings")
    assert result.outcome.trace[-1].cost == pytest.approx(check(instance, result.routes).cost, rel=1e-12)


def test_only_the_default_scorer_gives_way_to_savings_on_a_matrix():
    points = routefold.read("generated-R1-120-1")
    roads = replace(points, travel=points.travel._replace(matrix=points.travel.to_matrix()), coordinates=None)
    cases = [(roads, {}), (roads, {"scorer": "successor"}), (points, {})]
    measures = [routefold.solve(instance, 0.05, **keys).measures for instance, keys in cases]
    assert [(each["fell_back"], each["pacing"]) for each in measures] == [(True, False), (False, True), (False, True)]
    assert not routefold.solve(roads, max_calls=5).measures["fell_back"]


def test_the_ladder_finds_the_neighbours_that_a_scan_of_all_finds():
    instance = routefold.read("generated-R2-400-1", rounding="round")
    scanned = replace(instance, travel=instance.travel._replace(matrix=instance.travel.to_matrix()))
    free = {"ready": np.zeros(instance.nodes), "due": np.full(instance.nodes, np.inf)}
    rows = np.arange(instance.nodes)[:, None]
    by_ladder, by_all = (nearest(replace(each, **free), 8) for each in (instance, scanned))
    assert np.array_equal(instance.cost.between(rows, by_ladder), instance.cost.between(rows, by_all))
