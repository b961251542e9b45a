from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import routefold
from routefold.problem.checker import check
from routefold.problem.neighbours import nearest
from routefold.solvers.exchange.schedule.floors import Floors
from routefold.solvers.exchange.schedule.regions import changes, drawn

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


def test_regions_are_refused_with_a_fleet():
    with pytest.raises(routefold.InputError, match="region_share cannot be used"):
        routefold.solve("generated-fleet-20-1", max_calls=1, overrides=REGIONS)


@pytest.mark.parametrize("best", [19, 24, 28, 35])
def test_the_trials_come_near_the_best_number_of_routes(best):
    def end(routes):
        return 100, 0, 1000 + (routes - best) ** 2

    floors = Floors(22, end(22), 35, end(35), fewest_by_load=18)
    for _ in range(4):
        if (floor := floors.untried()) is not None:
            assert floor >= 18
            floors.note(floor, end(floor))
    assert abs(floors.best - best) <= 2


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
