"""What a scoring network is."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import torch
from torch_geometric.data import Data

from routefold.errors import InputError
from routefold.learning.architecture import STOPPING_DEPTHS
from routefold.learning.features import merge_graph
from routefold.problem.instance import Instance


class Network(torch.nn.Module, ABC):
    """Subclass it and write `forward`. Override `graph` for features of your own."""

    @staticmethod
    def graph(instance: Instance, pairs: np.ndarray) -> Data:
        """The network's input, by default the paper's.

        `x` is (nodes, 11), `edge_index` holds every pair both ways, `pair_index` is (2, pairs), and
        `pair_features` is (pairs, 8). In training, several graphs are joined into one PyG batch.
        """
        node_features, edges, pair_features = merge_graph(instance, pairs)
        return Data(
            x=torch.from_numpy(node_features),
            edge_index=torch.from_numpy(edges),
            pair_index=torch.from_numpy(pairs.T.copy()),
            pair_features=torch.from_numpy(pair_features),
        )

    @abstractmethod
    def forward(self, graph: Data) -> torch.Tensor | tuple[torch.Tensor, torch.Tensor | None]:
        """A logit for each pair.

        A network with a `stopping_head` returns two tensors. The second has a row for each graph: the square root
        of the share of cost that folding to each of STOPPING_DEPTHS would add.
        """


def outputs(network: Network, graph: Data, pairs: int) -> tuple[torch.Tensor, torch.Tensor | None]:
    """The logits, and the stopping head's rows if there are any."""
    result = network(graph)
    logits, stopping = result if isinstance(result, tuple) else (result, None)
    name = type(network).__name__
    if not isinstance(logits, torch.Tensor) or logits.shape not in ((pairs,), (pairs, 1)):
        found = f"shape {tuple(logits.shape)}" if isinstance(logits, torch.Tensor) else type(logits).__name__
        raise InputError(f"{name}.forward must return one logit for each of {pairs} pairs, and returned {found}")
    if stopping is not None and stopping.shape[1:] != (len(STOPPING_DEPTHS),):
        raise InputError(f"{name}.forward: a second result must have {len(STOPPING_DEPTHS)} columns, one a depth")
    return logits.reshape(pairs), stopping


def predict(network: Network, instance: Instance, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """`outputs` for one graph, on one CPU thread, so that they are the same in every process."""
    with torch_threads(1), torch.no_grad():
        logits, stopping = outputs(network, network.graph(instance, pairs), len(pairs))
    return logits.float().numpy(), None if stopping is None else stopping[0].float().numpy()


@contextmanager
def torch_threads(count: int) -> Iterator[None]:
    before = torch.get_num_threads()
    torch.set_num_threads(count)
    try:
        yield
    finally:
        torch.set_num_threads(before)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Weights made inside depend on `seed` alone, and the caller's random numbers are left as they were."""
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        yield
