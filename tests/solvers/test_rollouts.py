from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from routefold import InputError, check, read
from routefold.coarsening.scorers import SavingsScorer
from routefold.learning.networks.network import predict
from routefold.learning.networks.scorer import LearnedScorer, load_scorer
from routefold.problem import travel
from routefold.problem.tours import to_tour
from routefold.solvers.refolding.refolder import Refolder
from tests.fleets import random_day
from tests.instances import line, random_instance

NETWORK = load_scorer("refolder")


def unfolded(instance):
    return to_tour([[customer] for customer in range(1, instance.nodes)])


def draws(rollout):
    return tuple(tuple(step.chosen.tolist()) for step in rollout.steps)


@pytest.mark.parametrize(("scorer", "noise"), [(SavingsScorer(), 1.5), (NETWORK, 3.0)], ids=["savings", "refolder"])
def test_log_probabilities_match_the_frequencies_of_many_samples(scorer, noise):
    """A vehicle holds three of the four, so that a fold closes links by their load too."""
    instance = replace(random_instance(2, 4, windows=False), demand=np.array([0, 1, 1, 1, 1]), capacity=3)
    refolder, rng, count = Refolder(instance, scorer, noise), np.random.default_rng(0), 20_000
    rollouts = {draws(each): each for each in refolder.rollouts(unfolded(instance), 2500, rng)}
    chances = Counter()
    for each in rollouts.values():
        chances[str(sorted(each.routes))] += np.exp(each.log_probability)
    seen = Counter(str(sorted(routes)) for routes in refolder.refold([unfolded(instance)] * count, rng))
    unseen = 1 - chances.total()
    assert -1e-9 < unseen < 0.03 and {len(each.routes) for each in rollouts.values()} == {2, 3, 4}
    for plan, chance in chances.items():
        error = 4 * np.sqrt(chance / count) + 2 / count
        assert chance - error < seen[plan] / count < chance + error + unseen / 4


@pytest.mark.parametrize("instance", [read("generated-RC1-30-0"), random_day(1, customers=8)], ids=["plain", "fleet"])
def test_a_rollout_holds_the_graphs_on_which_torch_gives_its_scores_and_the_folds_that_make_its_routes(instance):
    for rollout in Refolder(instance, NETWORK).rollouts(unfolded(instance), 3, np.random.default_rng(0)):
        runs = [[customer] for customer in range(1, instance.nodes)]
        for step in rollout.steps:
            assert predict(NETWORK.network, step.instance, step.pairs)[0] == pytest.approx(step.scores[:-1], abs=1e-3)
            following = dict(step.folds.tolist())
            chains = [[node] for node in range(1, len(runs) + 1) if node not in following.values()]
            for chain in chains:
                while chain[-1] in following:
                    chain.append(following[chain[-1]])
            runs = [[customer for node in chain for customer in runs[node - 1]] for chain in chains]
        assert runs == rollout.routes and rollout.log_probability < 0
        assert instance.fleet or rollout.cost == pytest.approx(check(instance, rollout.routes).cost)


def test_a_subclass_of_a_network_is_asked_for_its_own_scores_and_may_stop_at_once():
    class Unwilling(LearnedScorer):
        def score(self, instance, pairs):
            return np.full(len(pairs), 1e-9)

    instance = line([0, 1, 2, 3])
    (rollout,) = Refolder(instance, Unwilling("own", NETWORK.weights)).rollouts(
        unfolded(instance), 1, np.random.default_rng(0)
    )
    assert rollout.routes == [[1], [2], [3]] and rollout.log_probability == pytest.approx(0, abs=1e-6)


def test_a_run_that_is_too_late_alone_is_folded_where_it_fits_inside_a_route():
    """Only the ring through all four is quick, so no shorter run can be a route."""
    ring = np.where(np.roll(np.eye(5), 1, axis=1), 1.0, 100.0)
    instance = replace(line([0, 1, 2, 3, 4]), travel=travel.from_matrix(ring), due=np.full(5, 10.0), capacity=99)
    refolder = Refolder(replace(instance, service=np.zeros(5)), SavingsScorer())
    assert refolder.refold([unfolded(instance)], np.random.default_rng(0)) == [[[1, 2, 3, 4]]]


def test_a_rollout_without_noise_is_refused():
    with pytest.raises(InputError, match="noise"):
        Refolder(line([0, 1]), SavingsScorer(), 0.0).rollouts(np.array([1, 0]), 1, np.random.default_rng(0))
