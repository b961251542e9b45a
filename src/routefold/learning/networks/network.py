"""What a scoring network is."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import MethodType

import numpy as np
import torch
from torch_geometric.data import Data

from routefold.errors import InputError
from routefold.learning.features.paper import edges_of
from routefold.learning.features.recipes import Remembered
from routefold.learning.features.sets import PAPER, Features, Tables, name_of, tables, trial, widths
from routefold.learning.inference.architecture import STOPPING_DEPTHS
from routefold.problem.instance import Instance


class _AlsoOnTheClass:
    """A method that may be called as a static one too, and then gets the class."""

    def __init__(self, method: Callable[..., Data]) -> None:
        self.method = method

    def __get__(self, network: object, kind: type) -> Callable[[Instance, np.ndarray], Data]:
        return MethodType(self.method, kind if network is None else network)


class Network(Remembered, torch.nn.Module, ABC):
    """Subclass it and write `forward`. `features=` chooses its input, and overriding `graph` can add to that."""

    feature_set: Features = PAPER
    _passes_both_ways = True

    @_AlsoOnTheClass
    def graph(self, instance: Instance, pairs: np.ndarray) -> Data:
        """Make the network's input. In training, several graphs are joined into one PyG batch.

        Args:
            instance: The present level, which may be a folded one.
            pairs: A row (i, j) asks whether j is to follow i.

        Returns:
            A graph. `x` has a row for each node and `pair_features` one for each pair, by default the paper's 11 and 8
            columns. `pair_index` is (2, pairs), and `edge_index` holds every pair both ways.

        Raises:
            InputError: The features do not give a finite row for each node and each pair.
        """
        return graph_of(self, *tables(self.feature_set, instance, pairs), pairs)

    @abstractmethod
    def forward(self, graph: Data) -> torch.Tensor | tuple[torch.Tensor, torch.Tensor | None]:
        """Rate the pairs.

        Args:
            graph: What `graph` gives, or a batch of such.

        Returns:
            A logit for each pair. A network with a `stopping_head` returns two tensors. The second has a row for each
            graph: the square root of the share of cost that folding to each of STOPPING_DEPTHS would add.
        """


def graph_of(network: Network, of_nodes: np.ndarray, of_pairs: np.ndarray, pairs: np.ndarray) -> Data:
    return Data(
        x=torch.from_numpy(of_nodes),
        edge_index=torch.from_numpy(edges_of(pairs, len(of_nodes))) if network._passes_both_ways else None,
        pair_index=torch.from_numpy(pairs.T.copy()),
        pair_features=torch.from_numpy(of_pairs),
    )


def checked_graph(network: Network, instance: Instance, pairs: np.ndarray) -> Data:
    if not isinstance(graph := network.graph(instance, pairs), Data):
        name = type(network).__name__
        raise InputError(f"{name}.graph must return a torch_geometric.data.Data, not {type(graph).__name__}")
    return graph


def initialised(network: Network, seed: int) -> Network:
    """Gives lazy layers their weights, by running the network once."""
    if any(map(torch.nn.parameter.is_lazy, network.parameters())):
        instance, pairs = trial()
        with seeded(seed), torch.no_grad():
            outputs(network.eval(), checked_graph(network, instance, pairs), len(pairs))
    return network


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


def give_features(network: Network, features: Features) -> None:
    """To a network from outside, which is tried on them first."""
    name, (instance, pairs) = type(network).__name__, trial()
    tried = copy.deepcopy(network).eval()
    tried.feature_set = watched = _Watched(features)
    graph = tried.graph(instance, pairs)
    if not watched.was_used:
        raise InputError(f"features would have no effect: {name}.graph does not call super().graph(instance, pairs)")
    try:
        with seeded(0), torch.no_grad():
            outputs(tried, graph, len(pairs))
    except RuntimeError as error:
        of_nodes, of_pairs = widths(features)
        raise InputError(
            f"{name} does not run on features={name_of(features)}, which have {of_nodes} columns for a node and "
            f"{of_pairs} for a pair ({error}); torch.nn.LazyLinear takes any number"
        ) from None
    network.feature_set = features


class _Watched(Features):
    def __init__(self, features: Features) -> None:
        self.features, self.was_used = features, False

    def compute(self, instance: Instance, pairs: np.ndarray) -> Tables:
        self.was_used = True
        return tables(self.features, instance, pairs)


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
