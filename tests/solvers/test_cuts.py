from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import routefold
from routefold import InputError, LaneSampler
from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorers import SavingsScorer
from routefold.problem.tours import to_routes
from routefold.solvers.refolding.cuts import (
    FewRoutes,
    Incumbent,
    Insertions,
    LongLegs,
    Mixed,
    Neighbourhoods,
    Strings,
    WholeRoutes,
)
from routefold.solvers.refolding.sizes import Sizes
from routefold.solvers.refolding.solver import RefoldingSolver
from tests.instances import line, random_instance, route_cost

FORTY = random_instance(3, 40)
PLAN = Incumbent(FORTY, TO_THE_END.fold(FORTY, SavingsScorer()).members[1:])
SOLVER = RefoldingSolver(SavingsScorer(), LaneSampler(), proposals=16, max_calls=2)


def links(routes):
    return {link for route in routes for link in pairwise(route)}


def freed(rule, plan, centre, size, seed=0):
    cut = plan.cut(rule.choose(plan, centre, size, np.random.default_rng(seed)))
    return cut.routes, {run[0] for run in to_routes(cut.runs) if len(run) == 1}


def test_a_neighbourhood_frees_the_nearest_customers_and_keeps_the_rest_of_their_routes():
    cut = PLAN.cut(Neighbourhoods().choose(PLAN, 7, 5, None))
    nearest = set(np.argsort(FORTY.travel.to_matrix()[7, 1:])[:5] + 1)
    opened = [route for route in PLAN.routes if nearest & set(route)]
    assert [PLAN.routes[number] for number in cut.routes] == opened
    assert links(to_routes(cut.runs)) == {link for link in links(opened) if nearest.isdisjoint(link)}


def test_a_route_that_is_cut_backwards_gives_the_same_runs_reversed():
    behind = PLAN.freeing(PLAN.nearest(7, 5))
    forwards, backwards = (to_routes(PLAN.cut(behind, np.full(len(PLAN.routes), way)).runs) for way in (False, True))
    assert sorted(run[::-1] for run in backwards) == sorted(forwards) != sorted(backwards)


@pytest.mark.parametrize("seed", range(5))
def test_each_rule_frees_what_it_says(seed):
    customers = Strings(3).choose(PLAN, 7, 8, np.random.default_rng(seed))
    for route in PLAN.routes:
        places = [place for place, customer in enumerate(route) if customer in customers]
        assert len(places) <= 4 and np.all(np.diff(places) == 1)
    assert 7 in freed(Strings(3), PLAN, 7, 8, seed)[1]
    routes, alone = freed(WholeRoutes(), PLAN, 7 + seed, 4)
    assert len(routes) > 1 and any(alone.issuperset(PLAN.routes[number]) for number in routes)
    assert freed(FewRoutes(1), PLAN, 7, 40) == ([PLAN.route_of[7]], set(PLAN.routes[PLAN.route_of[7]]))


def test_a_long_leg_frees_the_customers_that_it_passes():
    plan = Incumbent(line([0, 100, 101, 40, 50, 60, -30, -31, -32]), [[1, 2], [3, 4, 5], [6, 7, 8]])
    assert {3, 4, 5} & freed(LongLegs(), plan, 1, 6)[1] and 8 not in freed(LongLegs(), plan, 1, 4)[1]


@pytest.mark.parametrize("seed", range(4))
def test_insertions_mostly_cut_the_leg_where_the_centre_fits_best_by_the_checker(seed):
    instance = replace(random_instance(seed, 30), capacity=999)
    routes, compared = TO_THE_END.fold(instance, SavingsScorer()).members[1:], 0
    for centre in range(1, instance.nodes):
        rest = [own for route in routes if (own := [stop for stop in route if stop != centre])]
        detours = {
            own[place - 1]: detour
            for own in rest
            for place in range(1, len(own) + 1)
            if (detour := route_cost(instance, [*own[:place], centre, *own[place:]]) - route_cost(instance, own))
            < np.inf
        }
        behind = Insertions().choose(Incumbent(instance, [*rest, [centre]]), centre, 5, np.random.default_rng(0))
        compared += bool(detours) and min(detours, key=detours.get) in behind
    assert compared >= 24  # of 30. The rule weighs lateness, where the checker forbids it


def test_an_insertion_passes_over_a_nearer_leg_that_comes_at_the_wrong_time():
    points = line([0, 10, 20, 40, 50, 15])
    timed = replace(points, ready=np.array([0.0, 0, 0, 500, 0, 600]), due=np.array([999.0, 10, 20, 999, 999, 600]))
    plans = (Incumbent(instance, [[1, 2], [3, 4], [5]]) for instance in (points, timed))
    free, late = (set(Insertions().choose(plan, 5, 1, np.random.default_rng(0)).tolist()) for plan in plans)
    assert free == {5, 1} and 5 in late and 1 not in late


def test_a_mix_has_other_shares_on_a_large_map():
    mix = Mixed({"near": Neighbourhoods(), "own": FewRoutes(1)}, {"near": 1, "own": 0}, {"own": 1})
    for customers, opened in ((300, 5), (301, 1)):
        plan = Incumbent(line(range(customers + 1)), [[customer] for customer in range(1, customers + 1)])
        assert len(freed(mix, plan, 7, 5)[0]) == opened
    with pytest.raises(InputError, match=r"cuts\.large_shares names far"):
        replace(mix, large_shares={"far": 1})


def test_sizes_that_pay_are_drawn_more_often_and_the_others_still_are():
    sizes, rng = Sizes(1.0, 9, 80), np.random.default_rng(0)
    before = np.mean(np.array(sizes.draw(2000, rng)) > 50)
    sizes.credit([10, 20, 40, 70], [0.0, -5.0, 0.0, 3.0])
    assert 1.5 * before < np.mean(np.array(sizes.draw(2000, rng)) > 50) < 0.7


@pytest.mark.parametrize(
    "option", ["neighbourhoods", "insertions", "strings", "whole_routes", "long_legs", "few_routes", "mixed"]
)
def test_every_option_improves_the_first_folding_and_only_mixed_is_the_default(option):
    keys = {"solver": "refolding", "scorer": "savings", "max_calls": 2}
    result = routefold.solve(FORTY, **keys, overrides=[f"cuts={option}", "solver.proposals=16"])
    default = routefold.solve(FORTY, solver=SOLVER)
    assert result.feasible and result.cost < result.outcome.trace[0].cost
    assert ((result.routes, result.measures) == (default.routes, default.measures)) == (option == "mixed")


@pytest.mark.parametrize("answer", [[], [0], [41], [1.5], None])
def test_a_rule_that_names_no_customers_is_refused(answer):
    class Own:
        def choose(self, incumbent, centre, size, rng):
            assert incumbent.scorer is SOLVER.scorer and incumbent.instance is FORTY
            return answer

    with pytest.raises(InputError, match="numbers from 1 to 40"):
        replace(SOLVER, cuts=Own()).solve(FORTY, 0)


def test_what_is_no_rule_or_would_not_be_read_is_refused():
    with pytest.raises(InputError, match="needs a method choose"):
        replace(SOLVER, cuts="strings")
    with pytest.raises(InputError, match=r"cuts\.shares names b"):
        Mixed({"a": Strings()}, {"b": 1})
    with pytest.raises(InputError, match="never reads cuts"):
        routefold.solve(FORTY, 1, solver="pyvrp", overrides=["cuts=strings"])
