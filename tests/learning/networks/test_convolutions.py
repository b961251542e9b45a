import pytest
from torch_geometric.data import Batch

from routefold import InputError
from routefold.coarsening.exact import TO_THE_END
from routefold.learning.inference.architecture import Architecture
from routefold.learning.networks.weights import new_network
from tests.instances import random_instance


def network(conv, **arguments):
    return new_network(Architecture.named("gnn", conv=conv, hidden=8, layers=1, conv_args=arguments))


@pytest.mark.parametrize(
    ("conv", "arguments", "reads_edges"),
    [
        ("GATv2Conv", {"heads": 2}, True),
        ("GINEConv", {}, True),
        ("NNConv", {}, True),
        ("CGConv", {}, True),
        ("GeneralConv", {}, True),
        ("GraphConv", {"aggr": "max"}, False),
        ("EdgeConv", {}, False),
        ("ChebConv", {"K": 2}, False),
    ],
)
def test_a_convolution_runs_and_reads_edge_features_if_it_can(conv, arguments, reads_edges):
    made, instance = network(conv, **arguments).eval(), random_instance(0, 9)
    pairs = TO_THE_END.candidates(instance)
    batch = Batch.from_data_list([made.graph(instance, pairs)] * 2)
    logits = made(batch)[0]
    assert logits.shape == (2 * len(pairs),)
    assert (batch.edge_attr is not None) == reads_edges
    if reads_edges:
        batch.edge_attr += 1
        assert not made(batch)[0].equal(logits)


@pytest.mark.parametrize(
    ("conv", "arguments", "message"),
    [
        ("TransfomerConv", {}, "did you mean TransformerConv"),
        ("TransformerConv", {"head": 2}, "did you mean heads"),
        ("TransformerConv", {"out_channels": 2}, "cannot be set"),
        ("ChebConv", {}, r"needs \+scorer.conv_args.K"),
        ("RGCNConv", {"num_relations": 2}, "Network of your own"),
    ],
)
def test_a_convolution_that_cannot_run_is_explained(conv, arguments, message):
    with pytest.raises(InputError, match=message):
        network(conv, **arguments)
