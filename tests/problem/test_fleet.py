import math
from itertools import permutations, product

import numpy as np
import pytest

from routefold import InputError, check
from routefold.coarsening.exact import TO_THE_END, ExactCoarsening
from routefold.coarsening.scorers import SavingsScorer
from routefold.problem import travel
from routefold.problem.fleet import VehicleType
from routefold.problem.instance import Instance
from routefold.problem.schedule import trip
from tests.fleets import COMBINATIONS, optimum, random_day


def line(*kinds, **more):
    """Depots at 0 and 100, and customers at 10, 20 and 90. The second opens at 200."""
    legs = travel.from_points([[x, 0] for x in (0, 100, 10, 20, 90)])
    day = Instance("line", legs, [0, 0, 1, 2, 3], [0, 0, 0, 200, 0], [500, 500, 50, 500, 500], [0, 0, 5, 5, 5], 1)
    return day.with_fleet(kinds, 2, **more)


def test_a_vehicle_leaves_when_it_suits():
    kind = VehicleType((9,))
    day = trip(line(kind), [1, 2], kind)
    assert (day.departure, day.duration, day.distance) == (40, 185, 40)
    assert trip(line(kind), [2], kind).departure == 180


@pytest.mark.parametrize(
    ("rule", "first", "more"),
    [
        ("duration", {"max_duration": 184}, {}),
        ("distance", {"max_distance": 39}, {}),
        ("late", {"shift_start": 41}, {}),
        ("late_return", {"shift_end": 224}, {}),
        ("overload", {"capacity": (2,)}, {}),
        ("depot", {}, {"tied_depot": [-1, -1, -1, 1, 1]}),
    ],
)
def test_each_broken_rule_is_named(rule, first, more):
    day = line(VehicleType((9,))._replace(**first), VehicleType((9,), depot=1, fixed_cost=7, distance_cost=2), **more)
    verdict = check(day, [[1, 2], [3]])
    assert ([each.kind for each in verdict.violations], verdict.cost) == ([rule], 40 + 7 + 2 * 20)


def test_vehicles_are_given_listed_or_assigned():
    day = line(VehicleType((9,), 2), VehicleType((9,), depot=1), skip_penalty=[0, 0, 11, np.inf, np.inf])
    assert check(day, [[3], [2]]).route_vehicles == (2, 0)
    assert check(day, [[3], [2]]).cost == 20 + 40 + 11
    assert check(day, [[3], [], [2]]).cost == check(day, [[3], [2]], [0, 2]).cost == 180 + 160 + 11
    assert [each.kind for each in check(day, [[1], [2]], [0, 0]).violations] == ["missing", "fleet"]
    with pytest.raises(InputError, match="vehicle 3"):
        check(day, [[1]], [3])


@pytest.mark.parametrize("seed", range(0, len(COMBINATIONS), 3))
def test_the_checkers_best_plan_is_the_optimum(seed):
    day, best = random_day(seed, COMBINATIONS[seed], 3), math.inf
    for order, owners in product(permutations((1, 2, 3)), product(range(day.vehicles + 1), repeat=3)):
        if list(owners) == sorted(owners):
            verdict = check(day, [[c for c, own in zip(order, owners) if own == k] for k in range(day.vehicles)])
            best = min(best, verdict.cost if verdict.feasible else math.inf)
    assert best == pytest.approx(optimum(day))


@pytest.mark.parametrize("seed", range(len(COMBINATIONS)))
def test_a_folded_plan_is_judged_as_its_inflation_is(seed):
    day, rng = random_day(seed, COMBINATIONS[seed], 9), np.random.default_rng(seed)
    folding = ExactCoarsening(0.5).fold(day, SavingsScorer())
    assert folding.coarse.customers < 9
    for turn in range(12):
        owners, order = rng.integers(day.vehicles + turn % 2, size=10), rng.permutation(folding.coarse.customers) + 1
        routes = [order[owners[order] == vehicle].tolist() for vehicle in range(day.vehicles)]
        coarse, fine = check(folding.coarse, routes), check(day, folding.inflate(routes))
        assert coarse.feasible == fine.feasible
        assert coarse.cost == pytest.approx(fine.cost) or "missing" in {each.kind for each in fine.violations}
    for run in (run for run in TO_THE_END.fold(day, SavingsScorer()).members[1:] if len(run) > 1):
        assert {each.kind for each in check(day, [run]).violations} <= {"missing"}
