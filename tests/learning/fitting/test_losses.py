import math

import numpy as np
import pytest
import torch
from torch_geometric.data import Batch

from routefold import InputError
from routefold.learning.features.sets import trial
from routefold.learning.fitting.graphs import labelled_graph, targets_of
from routefold.learning.fitting.losses import BinaryCrossEntropy, Softmax, Targets, require_loss
from routefold.learning.oracles.oracle import Example
from tests.networks import Lengths

PAIRS = torch.tensor([[1, 1, 4], [2, 3, 3]])


def loss(logits, labels):
    return Softmax(0.5)(logits, Targets(torch.tensor(labels).float(), PAIRS, 5, 1.0))


def test_a_true_link_competes_at_both_its_ends():
    leaving, entering, alone = math.log(0.8 / 0.6), math.log(1.0 / 0.6), -math.log(0.8 * 0.6 * 0.6)
    found = loss(torch.tensor([0.2, 0.6, 0.4]).logit(), [0, 1, 0])
    assert found.item() == pytest.approx((leaving + entering) / 2 + 0.5 * alone)


def test_the_true_probabilities_are_least_though_a_node_may_have_no_link():
    logits, plans = torch.tensor([0.2, 0.5, 0.1]).logit().requires_grad_(), torch.eye(3).tolist()
    expected = sum(chance * loss(logits, plan) for chance, plan in zip([0.2, 0.5, 0.1, 0.2], [*plans, [0, 0, 0]]))
    assert torch.autograd.grad(expected, logits)[0].abs().max() < 1e-6


@pytest.mark.parametrize("measure", [BinaryCrossEntropy(), Softmax()])
def test_an_example_counts_by_its_weight(measure):
    instance, pairs = trial()
    example = Example(instance, pairs[:3], np.array([True, False, False]))
    targets = targets_of(Batch.from_data_list([labelled_graph(Lengths(2), example, w) for w in (0.0, 1.0, 3.0)]), 1.0)
    logits = torch.tensor([0.3, -0.2, 0.1] * 3, requires_grad=True)
    unweighted, once, thrice = torch.autograd.grad(measure(logits, targets), logits)[0].view(3, 3)
    assert not unweighted.any() and once.all() and torch.allclose(thrice, 3 * once)
    assert len(targets) == 4


def test_extreme_logits_give_a_finite_gradient():
    logits = torch.tensor([-200.0, -200.0, 200.0], requires_grad=True)
    assert torch.autograd.grad(loss(logits, [1, 0, 0]), logits)[0].isfinite().all()


def test_a_batch_numbers_the_nodes_through_whatever_its_graphs_hold():
    instance, pairs = trial()
    graph = labelled_graph(Lengths(2), Example(instance, pairs[:3], pairs[:3, 0] > 0))
    targets = targets_of(Batch.from_data_list([graph, graph]), 1.0)
    assert targets.pairs.T.tolist() == [*pairs[:3].tolist(), *(pairs[:3] + instance.nodes).tolist()]
    assert targets.nodes == 2 * instance.nodes


@pytest.mark.parametrize("bad", [{}, lambda logits, targets: logits, lambda logits, targets: logits.sum().item()])
def test_what_is_no_loss_is_refused(bad):
    with pytest.raises(InputError, match=r"^loss"):
        require_loss(bad)
