from collections import Counter

import numba
import numpy as np
import pytest

from routefold import LaneSampler, read
from routefold.coarsening.exact import TO_THE_END
from routefold.learning.networks.scorer import load_scorer
from routefold.solvers.exchange.guidance.guide import belief_in, belief_in_todays, new_guide
from routefold.solvers.exchange.moves.probing import _next_in_turn
from routefold.solvers.exchange.schedule.population import Population
from routefold.solvers.exchange.schedule.stages import Stage
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.solver import run
from tests.instances import random_instance
from tests.solvers.exchange.test_qubo import USUAL

SUCCESSOR = load_scorer("successor")


class SureOfEvenCustomers:
    """Of the link from each of them to the next customer."""

    gives_probabilities = True

    def __init__(self):
        self.sizes = []

    def score(self, instance, pairs):
        self.sizes.append(instance.customers)
        return ((pairs[:, 0] % 2 == 0) & (pairs[:, 1] == pairs[:, 0] + 1)).astype(float)


def search_of(instance, routes, params, scorer=None):
    guide = new_guide(instance, scorer, params, np.arange(instance.nodes))
    population = Population(instance, guide, params, routes, np.random.default_rng(0))
    population.share_out(routes, len(routes), 1, 1)
    return population.searches[0]


@numba.njit
def turns(search, cuts_outgoing, count):
    return [_next_in_turn(search, cuts_outgoing) for _ in range(count)]


@pytest.mark.parametrize(("cuts_outgoing", "sure"), [(True, 4), (False, 5)])
def test_a_sure_link_is_probed_as_seldom_as_the_skip_rate_says(cuts_outgoing, sure):
    instance = random_instance(0, 6, windows=False)
    search = search_of(
        instance, [[1, 3, 2], [4, 5, 6]], USUAL.updated(guidance={"skip_rate": 0.75}), SureOfEvenCustomers()
    )
    assert [4, 5] in TO_THE_END.candidates(instance).tolist()
    probed = Counter(turns(search, cuts_outgoing, 20_000))
    assert probed[sure] / probed[3] == pytest.approx(0.25, abs=0.03)


def test_packing_stops_once_routes_are_full():
    search = search_of(random_instance(0, 6), [[1, 2, 3], [4, 5, 6]], USUAL)
    plan = search.plan
    for full_size, packs in ((3.1, True), (3.0, False)):
        Stage(0, 1, 1, 1, packing=10, full_size=full_size).set_pace(search, 0, 3)
        assert (plan.status["packing_weight"][0] > 0) == packs


def test_the_plan_keeps_the_belief_in_each_of_todays_links():
    instance = random_instance(0, 6)
    guide = new_guide(instance, SureOfEvenCustomers(), USUAL, np.arange(instance.nodes))
    guide.beliefs[:] = np.random.default_rng(0).random(guide.beliefs.shape)
    problem, plan = search_of(instance, [[1, 2, 3], [4, 5, 6]], USUAL)[:2]
    both = numba.njit(lambda *own: (belief_in_todays(*own[:3], np.uint32(1)), belief_in(own[2], np.uint32(1), own[3])))
    for destination in np.array([2, 2, 5, 3, 2], np.uint32):
        plan.nodes["next"][1] = destination
        kept, looked_up = both(problem, plan, guide, destination)
        assert kept == looked_up


def test_the_unfolded_instance_is_scored_once():
    scorer = SureOfEvenCustomers()
    run(ExchangeSolver(scorer, LaneSampler(), max_calls=1), random_instance(0, 12), 0)
    assert scorer.sizes.count(12) == 1


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("objective", ["distance", "vehicles"])
def test_a_guided_run_under_a_time_limit_is_feasible(threads, objective):
    solver = ExchangeSolver(SUCCESSOR, LaneSampler(), time_limit=1, threads=threads, objective=objective)
    assert run(solver, read("generated-R1-400-1"), 0).feasible
