import pytest
import torch
from torch_geometric.data import Batch

from routefold.learning.features.sets import RULES, trial
from routefold.learning.inference.architecture import Architecture
from routefold.learning.networks import compiled
from routefold.learning.networks.weights import new_network


@pytest.mark.parametrize(("hidden", "layers"), [(16, 1), (32, 3), (48, 2)])
def test_the_compiled_gradient_is_torchs(hidden, layers):
    network = new_network(Architecture.named("successor", hidden=hidden, layers=layers), features=RULES)
    generator = torch.Generator().manual_seed(0)
    for each in network.parameters():  # so that no norm is the identity
        each.data += 0.1 * torch.randn(each.shape, generator=generator)
    instance, pairs = trial()
    graph = Batch.from_data_list([network.graph(instance, part) for part in (pairs, pairs[:7], pairs[::3])])
    weights = torch.randn(len(graph.pair_features), generator=generator)
    ours, torchs = (
        torch.autograd.grad(logits @ weights, list(network.parameters()), materialize_grads=True, allow_unused=True)
        for logits, _ in (compiled.trunk(network, graph), network._trunk(graph))
    )
    for (name, _), found, expected in zip(network.named_parameters(), ours, torchs):
        assert torch.allclose(found, expected, atol=1e-3 * expected.abs().max() + 1e-6), name
