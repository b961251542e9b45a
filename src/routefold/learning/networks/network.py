"""The base class of scoring networks, and the functions that check and run one."""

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
    """A decorator for a method that may also be called on the class, and then gets the class as `self`."""

    def __init__(self, method: Callable[..., Data]) -> None:
        self.method = method

    def __get__(self, network: object, kind: type) -> Callable[[Instance, np.ndarray], Data]:
        return MethodType(self.method, kind if network is None else network)


class Network(Remembered, torch.nn.Module, ABC):
    """A network that scores candidate folds. Subclass it and write `forward`.

    `features=` chooses its input, and overriding `graph` can add to that input.
    """

    feature_set: Features = PAPER
    _passes_both_ways = True

    @_AlsoOnTheClass
    def graph(self, instance: Instance, pairs: np.ndarray) -> Data:
        """Make the network's input. In training, several graphs are joined into one PyG batch.

        Args:
            instance: The instance to score, whose nodes may already be folded.
            pairs: The candidate folds. A row (i, j) asks whether node j should directly follow node i.

        Returns:
            A graph. `x` has a row for each node and `pair_features` one for each pair, by default the paper's 11 and 8
            columns. `pair_index` is (2, pairs), and `edge_index` holds every pair both ways.

        Raises:
            InputError: The features do not give a finite row for each node and each pair.
        """
        return graph_of(self, *tables(self.feature_set, instance, pairs), pairs)

    @abstractmethod
    def forward(self, graph: Data) -> torch.Tensor | tuple[torch.Tensor, torch.Tensor | None]:
        """Score the graph's pairs.

        Args:
            graph: A graph that the method `graph` made, or a batch of them.

        Returns:
            A logit for each pair. A network with a `stopping_head` returns a second tensor, with a row for each graph
            and a column for each of `STOPPING_DEPTHS`. An entry predicts the square root of the relative increase in
            cost from folding to that depth.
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
    """Initialise any lazy layers by running the network once, and return the network."""
    if any(map(torch.nn.parameter.is_lazy, network.parameters())):
        instance, pairs = trial()
        with seeded(seed), torch.no_grad():
            outputs(network.eval(), checked_graph(network, instance, pairs), len(pairs))
    return network


def outputs(network: Network, graph: Data, pairs: int) -> tuple[torch.Tensor, torch.Tensor | None]:
    """Run the network and check its result. Return the logits, and the stopping head's output or None."""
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
    """Set the features of a user's network, after a trial run has shown that it uses them and can take them."""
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
    """Compute `outputs` for one instance. It uses one CPU thread, so that every process gets the same numbers."""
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
    """Seed torch inside the block, and restore the caller's random state afterwards."""
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        yield
