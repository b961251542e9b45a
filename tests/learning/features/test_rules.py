import numpy as np
import pytest

from routefold import read
from routefold.learning.features import links, rules
from routefold.solvers.refolding.levels import as_scored
from routefold.solvers.refolding.refolder import first_level
from tests.fleets import COMBINATIONS, random_day
from tests.instances import random_instance

CUT = np.array([1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6, 0, 7, 0])


def extra(instance, cut):
    """The columns that `links` lacks, and the pairs."""
    level = first_level(instance, [np.array(cut)])
    of_nodes, of_pairs = rules.level_features(as_scored(instance), level)
    return of_nodes[:, links.NODE_FEATURES :], of_pairs[:, links.PAIR_FEATURES :], level.pairs.tolist()


def test_a_level_and_the_instance_that_stands_for_it_have_the_same_finite_features():
    days = [random_day(seed, combination, customers=7) for seed, combination in enumerate(COMBINATIONS[:12])]
    compared = 0
    for instance in (*days, random_instance(0, 7), random_instance(1, 7, roads=True)):
        if not len(pairs := first_level(instance, [CUT]).pairs):
            continue
        one, other = pairs[0]
        cut = [one, other, 0, *(stop for node in range(1, 8) if node not in (one, other) for stop in (node, 0))]
        if len((level := first_level(instance, [np.array(cut)])).pairs):
            direct = rules.level_features(as_scored(instance.bridged()), level)
            for table, same in zip(direct, rules.rule_features(*level.graph(instance.bridged()))):
                assert np.isfinite(table).all()
                np.testing.assert_allclose(table, same, atol=1e-4)
            compared += 1
    assert compared >= 8


def test_they_show_the_room_that_the_rules_leave():
    instance = read("mtvrp-ovrpbl-train-20-0")
    fleet, cost = instance.fleet, instance.cost.to_matrix()
    delivery, pickup = (int(np.flatnonzero(amounts[:, 0])[0]) for amounts in (fleet.loads, fleet.pickups))
    of_nodes, of_pairs, pairs = extra(instance, [delivery, 0, pickup, 0])
    delivered, picked = fleet.loads[delivery, 0] / instance.capacity, fleet.pickups[pickup, 0] / instance.capacity
    assert pairs == [[1, 2]]
    np.testing.assert_allclose(of_nodes[1:, :3] / 2, [[delivered, 0, delivered], [0, picked, 1]], atol=1e-6)
    assert of_nodes[1:, 6].all()  # the routes are open
    length = (cost[0, delivery] + cost[delivery, pickup]) / fleet.types[0].max_distance
    assert of_pairs[0, [0, 3]] == pytest.approx([2 * max(delivered, picked), length])


def test_a_link_and_its_reverse_go_opposite_ways_round_the_depot():
    instance = read("mtvrp-cvrp-train-20-0")
    (x, y), (to_x, to_y) = instance.coordinates[1:3] - instance.coordinates[0]
    _, of_pairs, pairs = extra(instance, [1, 0, 2, 0])
    assert pairs == [[1, 2], [2, 1]]
    assert np.sign(of_pairs[:, 8]).tolist() == [turn := np.sign(x * to_y - y * to_x), -turn]
