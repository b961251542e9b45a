from dataclasses import replace

import numpy as np
import pytest

from routefold import InputError, read
from routefold.coarsening.midpoint import MidpointCoarsening
from routefold.coarsening.scorers import HeuristicScorer, TunedScorer
from tests.instances import line, random_instance


class Constant:
    def __init__(self, value):
        self.value = value

    def score(self, instance, pairs):
        return np.full(len(pairs), self.value)


def test_merges_in_the_order_with_more_slack():
    instance = line([0, 10, 12], ready=[0, 30, 10], due=[99, 40, 35], service=3)
    folding = MidpointCoarsening(depth=0.7).fold(instance, HeuristicScorer())
    coarse = folding.coarse
    assert folding.members == [[0], [2, 1]]
    assert (coarse.ready[1], coarse.due[1], coarse.service[1], coarse.demand[1]) == (25, 35, 8, 2)
    assert coarse.travel.between(0, 1) == 11


def test_heuristic_is_the_papers_formula():
    instance = line([0, 10, 14], ready=[0, 0, 50], due=[99, 22, 60], service=2)
    assert HeuristicScorer(0.7, 0.8).score(instance, np.array([[1, 2]])) == pytest.approx(-(0.7 * 4 + 0.8 * 34))


def test_a_level_passes_the_depth_and_breaks_ties_by_index():
    assert MidpointCoarsening(depth=0.9).fold(line(range(5)), Constant(1)).members == [[0], [1, 2], [3, 4]]


def test_a_pair_that_fits_in_no_order_stays_apart():
    instance = line([0, 10, -10], due=[99, 10, 10])
    assert MidpointCoarsening().fold(instance, Constant(1)).coarse is instance


@pytest.mark.parametrize("roads", [False, True])
def test_inflation_gives_each_customer_once(roads):
    folding = MidpointCoarsening(0.3).fold(random_instance(1, 30, roads=roads), HeuristicScorer())
    assert folding.coarse.nodes < 20
    assert sorted(folding.inflate([list(range(1, folding.coarse.nodes))])[0]) == list(range(1, 31))


def test_threshold_stops_when_the_scorer_is_unsure():
    coarsening, instance = MidpointCoarsening(0.1, threshold=0.8), line(range(9))
    assert coarsening.fold(instance, Constant(0.79)).coarse.customers == 8
    assert coarsening.fold(instance, Constant(0.8)).coarse.customers == 1
    with pytest.raises(InputError, match="probabilities"):
        coarsening.fold(instance, HeuristicScorer())


def test_tuned_brings_its_familys_settings():
    instance = read("generated-RC1-30-0")
    expected = MidpointCoarsening(depth=0.7, radius=2.0).fold(instance, HeuristicScorer(0.7, 0.8))
    assert MidpointCoarsening().fold(instance, TunedScorer()).members == expected.members
    with pytest.raises(InputError, match="family"):
        MidpointCoarsening().fold(replace(instance, family=None), TunedScorer())


def test_a_scorer_that_returns_nan_is_refused():
    with pytest.raises(InputError, match=r"Constant\.score"):
        MidpointCoarsening().fold(line(range(5)), Constant(np.nan))
