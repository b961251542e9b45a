from itertools import combinations

import dimod
import numpy as np
import pytest
from scipy.optimize import linprog

from routefold.qubo.covers import Limits, best_cover, completable, dived_cover, incidence, reduced_costs, serving
from routefold.qubo.set_partition import cover_qubo

CUSTOMERS = list(range(1, 9))


def random_pool(seed):
    """It starts with a cover, in which customers 1 and 2 go together, as in every other route."""
    rng, stops = np.random.default_rng(seed), [(1, 2), *((customer,) for customer in CUSTOMERS[2:])]
    others = (sum((stops[k] for k in sorted(rng.choice(7, rng.integers(1, 4), replace=False))), ()) for _ in range(11))
    pool = list(dict.fromkeys([(1, 2, 3), (4, 5), (6, 7, 8), *others]))
    return pool, rng.uniform(5, 20, len(pool))


def covers(pool):
    choices = (choice for size in range(1, 8) for choice in combinations(range(len(pool)), size))
    return [list(choice) for choice in choices if sorted(c for k in choice for c in pool[k]) == CUSTOMERS]


@pytest.mark.parametrize("seed", range(20))
def test_bound_optimum_and_probing_agree_with_enumeration(seed):
    pool, costs = random_pool(seed)
    every = covers(pool)
    reduced, bound = reduced_costs(costs, *incidence(pool))
    assert [costs[cover].sum() for cover in every] == pytest.approx([bound + reduced[cover].sum() for cover in every])
    for vehicles in (None, 3):
        allowed = [costs[cover].sum() for cover in every if len(cover) <= (vehicles or 8)]
        assert costs @ best_cover(pool, costs, vehicles) == pytest.approx(min(allowed))
    assert {number for cover in every for number in cover} <= set(completable(pool, len(pool)))
    few = completable(pool, 4)
    assert few[:3].tolist() == [0, 1, 2] and len(few) <= 4


@pytest.mark.parametrize("seed", range(30))
def test_the_relaxation_agrees_with_highs_and_a_dive_keeps_to_the_limits(seed):
    """Every third pool has many ties, which a simplex method may stall on."""
    rng = np.random.default_rng(seed)
    others = (tuple(1 + (rng.integers(40) + rng.permutation(9)[: rng.integers(1, 7)]) % 40) for _ in range(400))
    pool = [*(tuple(range(first, first + 4)) for first in range(1, 41, 4)), *others]
    costs = np.array([rng.uniform(5, 9) + len(route) if seed % 3 else rng.integers(3) for route in pool], float)
    kinds = np.append(np.arange(10) % 2, rng.integers(2, size=400))
    limits, serves = Limits(kinds == np.arange(2)[:, None], np.array([5, 5 + seed % 2 * 100])), serving(pool).T
    reduced, bound = reduced_costs(costs, *incidence(pool), limits)
    theirs = linprog(costs, limits.members, limits.most, serves, np.ones(40))
    assert bound == pytest.approx(theirs.fun, abs=1e-7) and reduced @ theirs.x == pytest.approx(0, abs=1e-6)
    if (cover := dived_cover(pool, costs, limits)) is not None:
        assert (serves @ cover == 1).all() and (limits.members @ cover <= limits.most).all()


def test_a_dive_fixes_a_route_where_the_relaxation_takes_halves():
    pool = [(1, 2), (2, 3), (1, 3), (1,), (2,), (3,)]
    assert reduced_costs(costs := np.array([2.0, 2, 2, 1.5, 1.5, 1.5]), *incidence(pool))[1] == pytest.approx(3)
    assert costs @ dived_cover(pool, costs) == 3.5 and dived_cover(pool[:3], costs[:3]) is None


def test_probing_passes_over_a_route_that_no_cover_can_hold():
    assert completable([(1, 2), (3, 4), (2, 3), (1, 3), (2, 4)], 4).tolist() == [0, 1, 3, 4]


@pytest.mark.parametrize("seed", range(5))
def test_grouping_lowers_the_barriers_and_keeps_the_covers(seed):
    pool, costs = random_pool(seed)
    plain, grouped = (cover_qubo(pool, costs, 200.0, grouped).bqm for grouped in (False, True))
    best = dimod.ExactSolver().sample(grouped).first
    assert best.energy == pytest.approx(min(costs[cover].sum() for cover in covers(pool)))
    assert plain.energy(best.sample) == pytest.approx(best.energy) and grouped.offset < plain.offset == 8 * 200
