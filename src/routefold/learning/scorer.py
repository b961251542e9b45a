"""A trained network as a scorer. Only `scorer=gnn` and networks from outside bring torch with them."""

import copy
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from routefold.coarsening.exact import ExactCoarsening
from routefold.coarsening.scorer import Setting
from routefold.errors import InputError, require_number
from routefold.learning import inference
from routefold.learning.architecture import STOPPING_DEPTHS, Architecture, given
from routefold.learning.weights import NETWORKS, SHIPPED, Weights, identify, new_network, read_weights
from routefold.problem.instance import Instance
from routefold.solvers.multilevel.guide import Policy

if TYPE_CHECKING:
    from routefold.learning.network import Network


class LearnedScorer:
    """Scores are probabilities. It runs on one CPU thread, so that they are the same in every process."""

    gives_probabilities = True

    def __init__(self, name: str, network: "Network | Weights", tolerance: float = 0.02) -> None:
        self.name, self.tolerance = name, tolerance
        self.weights = network if isinstance(network, Weights) else Weights.of(network)
        self._network = None if isinstance(network, Weights) else network.eval()

    def __repr__(self) -> str:
        return f"LearnedScorer({self.name!r})"

    @property
    def network(self) -> "Network":
        """The torch module."""
        if self._network is None:
            assert self.weights.architecture is not None
            self._network = self.weights.load_into(new_network(self.weights.architecture)).eval()
        return self._network

    def score(self, instance: Instance, pairs: np.ndarray) -> np.ndarray:
        if not len(pairs):
            return np.empty(0)
        with np.errstate(over="ignore"):
            return 1 / (1 + np.exp(-self._predict(instance, pairs)[0].astype(np.float64)))

    def setting(self, instance: Instance) -> Setting:
        """With a stopping head: the depth at which folding is expected to have added `tolerance` to the cost."""
        if not self._has_trained("stopping_head") or not len(pairs := ExactCoarsening().candidates(instance)):
            return Setting()
        if (stopping := self._predict(instance.bridged(), pairs)[1]) is None:
            return Setting()
        roots = np.maximum.accumulate([0.0, *stopping.tolist()])
        return Setting(depth=float(np.interp(self.tolerance**0.5, roots, (1.0, *STOPPING_DEPTHS))))

    @property
    def learns_a_policy(self) -> bool:
        return self.name == "successor" or "exchange_policy.0.weight" in self.weights.tensors

    @property
    def exchange_policy(self) -> Policy | None:
        """What the multilevel solver asks about each exchange, if the network has learned it."""
        if not self._has_trained("exchange_policy"):
            return None
        names = "0.weight", "0.bias", "2.weight", "2.bias"
        return Policy(*(self.weights.tensors[f"exchange_policy.{name}"] for name in names))

    def _has_trained(self, head: str) -> bool:
        tensors = self.weights.tensors
        return any(key.startswith(f"{head}.") for key in tensors) and bool(np.any(tensors.get(f"{head}.2.weight", 1)))

    def _predict(self, instance: Instance, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        if (architecture := self.weights.architecture) and inference.supports(architecture):
            return inference.predict(architecture, self.weights.tensors, instance, pairs)
        from routefold.learning.network import predict

        return predict(self.network, instance, pairs)

    def __reduce__(self) -> tuple[Any, ...]:
        """Ours travel as arrays, so that a worker need not import torch."""
        return LearnedScorer, (self.name, self.weights if self.weights.architecture else self.network, self.tolerance)


def load_scorer(
    network: "str | Network | None" = None,
    weights: str | Path | None = None,
    tolerance: float = 0.02,
    *,
    hidden: int | None = None,
    layers: int | None = None,
    dropout: float | None = None,
    heads: int | None = None,
    conv: str | None = None,
    conv_args: dict[str, Any] | None = None,
) -> LearnedScorer:
    """Without `weights`, the ones shipped in the package.

    The file says which of our networks it holds, and how large. A name or a size that is given must agree with it.
    A network from outside is given as an object, and receives the file's weights.
    """
    require_number("scorer.tolerance", tolerance)
    sizes = given(
        {"hidden": hidden, "layers": layers, "dropout": dropout, "heads": heads, "conv": conv, "conv_args": conv_args}
    )
    if network is not None and not isinstance(network, str):
        return _load_own(network, weights, tolerance, sizes)
    if network is not None:
        Architecture.named(network, **sizes)
    if weights is None and network not in NETWORKS:
        raise _none_shipped(network)
    path = SHIPPED / f"{network}.safetensors" if weights is None else Path(weights).expanduser()
    source, stored = f"the shipped {network}" if weights is None else path, read_weights(path)
    if stored.architecture is None:
        raise InputError(
            f"{path}: holds weights for the class {stored.name}, which a weights file may not import; "
            "choose the scorer config that names that class"
        )
    if network not in (None, stored.name):
        raise InputError(f"{path}: holds weights for scorer={stored.name}, not scorer={network}")
    for key, value in sizes.items():
        if value != (found := getattr(stored.architecture, key)):
            raise InputError(
                f"{source}: has scorer.{key}={found}, not {value}; give scorer.weights that were trained with {value}"
            )
    if inference.supports(stored.architecture):
        return LearnedScorer(stored.name, stored, tolerance)
    return LearnedScorer(stored.name, stored.load_into(new_network(stored.architecture), path), tolerance)


def starting_network(seed: int, network: "str | Network", weights: str | Path | None = None, **sizes: Any) -> "Network":
    """What training starts from, given the arguments of `load_scorer`. Dropout may differ from a weights file's."""
    if not isinstance(network, str):
        _require_network(network, sizes)
        network = copy.deepcopy(network)
        return network if weights is None else load_scorer(network, weights).network
    architecture = Architecture.named(network, **sizes)
    if weights is None:
        return new_network(architecture, seed)
    dropout = given({"dropout": sizes.pop("dropout", None)})
    stored = load_scorer(network, weights, **sizes).weights
    assert stored.architecture is not None
    return stored.load_into(new_network(replace(stored.architecture, **dropout)))


def _require_network(network: object, sizes: dict[str, Any]) -> None:
    """For a network that is given as an object."""
    from routefold.learning.network import Network

    if not isinstance(network, Network):
        raise InputError(f"scorer.network must name a network or be a routefold.Network, not {type(network).__name__}")
    for key in given(sizes):
        raise InputError(f"scorer.{key} would have no effect: the arguments of your network go in scorer.network")


def _load_own(network: "Network", weights: str | Path | None, tolerance: float, sizes: dict[str, Any]) -> LearnedScorer:
    _require_network(network, sizes)
    name = identify(network)[0]
    if weights is None:
        raise _none_shipped(name)
    stored = read_weights(path := Path(weights).expanduser())
    # The class may have moved since, as from a notebook to a module.
    if stored.name.rpartition(".")[2] != name.rpartition(".")[2]:
        raise InputError(f"{path}: holds weights for {stored.name}, not {name}")
    return LearnedScorer(name, stored.load_into(network, path), tolerance)


def _none_shipped(name: str | None) -> InputError:
    return InputError(
        f"no weights are shipped for {name or 'a network without a name'}: run `routefold train` with this scorer, "
        "and give its scorer.safetensors as scorer.weights"
    )
