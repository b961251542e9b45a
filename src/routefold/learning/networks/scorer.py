"""A trained network as a scorer. Only `scorer=gnn` and networks from outside bring torch with them."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

import numpy as np

from routefold.coarsening.exact import ExactCoarsening
from routefold.coarsening.scorer import Setting
from routefold.errors import InputError, require_number
from routefold.learning.features.recipes import arguments_of, remake, same_class
from routefold.learning.features.sets import Features, PaperFeatures, chosen, for_weights, name_of, record_of
from routefold.learning.inference import passes
from routefold.learning.inference.architecture import DEFAULTS, ON_OTHER_FEATURES, STOPPING_DEPTHS, Architecture, given
from routefold.learning.networks.weights import (
    AS_SHIPPED,
    NETWORKS,
    SHIPPED,
    TRUNKS,
    Weights,
    identify,
    new_network,
    read_weights,
)
from routefold.problem.instance import Instance
from routefold.solvers.exchange.guidance.guide import Policy
from routefold.solvers.refolding.refolder import LevelScorer

if TYPE_CHECKING:
    from routefold.learning.networks.network import Network


_AS_A_SCORER = "To sweep over files and other scorers, write scorer=FILE,FILE,successor,savings"
OF_SCORERS: "WeakSet[Network]" = WeakSet()
"""The torch modules that scorers have handed out. Training takes these to be trained already."""


class LearnedScorer:
    """A network as a scorer, as `load_scorer` and `routefold.train` give it.

    Scores are probabilities. It runs on one CPU thread, so that they are the same in every process.

    Args:
        name: Of the network.
        network: The torch module, or its weights.
        tolerance: The share of cost that folding may add, where a stopping head chooses the depth.
    """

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
            self._network = self.weights.network().eval()
        OF_SCORERS.add(self._network)
        return self._network

    def score(self, instance: Instance, pairs: np.ndarray) -> np.ndarray:
        """See `Scorer.score`."""
        if not len(pairs):
            return np.empty(0)
        with np.errstate(over="ignore"):
            return 1 / (1 + np.exp(-self._predict(instance, pairs)[0].astype(np.float64)))

    @property
    def level_scorer(self) -> LevelScorer | None:
        """Refolding's faster way to the same scores, unless a subclass has scores of its own."""
        is_ours = type(self).score is LearnedScorer.score
        return self._pass.level_logits if is_ours and self._pass is not None and self._pass.takes_levels else None

    @property
    def takes_threads(self) -> bool:
        """The other trunks multiply by BLAS, whose rounding may depend on the batch."""
        return self.weights.name == "successor"

    def setting(self, instance: Instance) -> Setting:
        """With a stopping head: the depth at which folding is expected to have added `tolerance` to the cost.

        See `ChoosesSetting.setting`.
        """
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
    def paces_search(self) -> bool:
        """Whether it was trained on the exchange search, which by default then takes its pace from it."""
        return self._has_trained("exchange_policy")

    @property
    def exchange_policy(self) -> Policy | None:
        """What the exchange search asks about each exchange, if the network has learned it."""
        if not self._has_trained("exchange_policy"):
            return None
        names = "0.weight", "0.bias", "2.weight", "2.bias"
        return Policy(*(self.weights.tensors[f"exchange_policy.{name}"] for name in names))

    def _has_trained(self, head: str) -> bool:
        tensors = self.weights.tensors
        return any(key.startswith(f"{head}.") for key in tensors) and bool(np.any(tensors.get(f"{head}.2.weight", 1)))

    @cached_property
    def _pass(self) -> passes.ForwardPass | None:
        """None for a network that only torch can run."""
        if (architecture := self.weights.architecture) is None or not passes.supports(architecture):
            return None
        return passes.ForwardPass(architecture, self.weights.tensors, self.weights.feature_set)

    def _predict(self, instance: Instance, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        if self._pass is not None:
            return self._pass.predict(instance, pairs)
        from routefold.learning.networks.network import predict

        return predict(self.network, instance, pairs)

    def __reduce__(self) -> tuple[Any, ...]:
        """Ours travel as arrays, so that a worker need not import torch."""
        return LearnedScorer, (self.name, self.weights if self.weights.architecture else self.network, self.tolerance)


def load_scorer(
    network: "str | Network | partial[Network] | None" = None,
    weights: str | Path | None = None,
    tolerance: float = 0.02,
    *,
    hidden: int | None = None,
    layers: int | None = None,
    dropout: float | None = None,
    heads: int | None = None,
    conv: str | None = None,
    conv_args: dict[str, Any] | None = None,
    rivals: int | None = None,
    features: Features | str | partial[Features] | None = None,
) -> LearnedScorer:
    """Open a trained network as a scorer.

    The file says which network it holds, how large, and on which features. What is given must agree with it. A file
    never causes an import. A network or features of your own are given as an object, or else made with the arguments
    that the file records: by a partial of their class, or by that class if it has been imported.

    Args:
        network: One of ours by name, such as `"sage"` or `"successor"`, or your own. None is the file's.
        weights: A `.safetensors` or `.ckpt` file. None, like `"shipped"`, is the one shipped for `network`.
        tolerance: The share of cost that folding may add, where a stopping head chooses the depth.
        hidden, layers, dropout, heads, rivals: The network's sizes. None is the file's.
        conv, conv_args: Of `gnn`: a convolution of `torch_geometric.nn` by name, and its further arguments.
        features: `"paper"`, `"links"`, or your own. None is the file's.

    Returns:
        A `LearnedScorer`.

    Raises:
        InputError: The file cannot be read or disagrees with an argument, or no weights are shipped for the network.
    """
    require_number("scorer.tolerance", tolerance)
    sizes = given({"hidden": hidden, "layers": layers, "dropout": dropout, "heads": heads, "rivals": rivals})
    sizes |= given({"conv": conv, "conv_args": conv_args})
    weights = None if weights == AS_SHIPPED else weights
    shipped = network if weights is None and isinstance(network, str) else None
    if isinstance(network, str):
        Architecture.named(network := TRUNKS.get(network, network), **sizes)
    elif network is not None and not isinstance(network, partial):
        _require_network(network, sizes)
        if weights is None:
            raise _none_shipped(identify(network)[0])
    if weights is None and network not in NETWORKS:
        raise _none_shipped(network if isinstance(network, str) else None)
    path = SHIPPED / f"{shipped}.safetensors" if weights is None else Path(weights).expanduser()
    source, stored = f"the shipped {shipped}" if weights is None else path, read_weights(path)
    if isinstance(network, str) and stored.architecture is None:
        raise InputError(
            f"{path}: holds weights for the class {stored.name}, which a weights file may not import; "
            f"choose the scorer config that names that class. {_AS_A_SCORER}"
        )
    if isinstance(network, str) and network != stored.name:
        raise InputError(f"{path}: holds weights for scorer={stored.name}, not scorer={network}. {_AS_A_SCORER}")
    with _about(source):
        found = for_weights(stored.feature_set, features)
    stored = replace(stored, features=stored.features and found)
    if stored.architecture is None or not isinstance(network, str | None):
        return _load_own(network, stored, path, tolerance, sizes)
    for key, value in sizes.items():
        if value != (size := getattr(stored.architecture, key)):
            raise InputError(
                f"{source}: has scorer.{key}={size}, not {value}; give scorer.weights that were trained with {value}"
            )
    return LearnedScorer(
        shipped or stored.name, stored if passes.supports(stored.architecture) else stored.network(path), tolerance
    )


def from_file(file: str | Path, network: Any = None, features: Any = None, tolerance: float = 0.02) -> LearnedScorer:
    """What `scorer=FILE` builds. Its config has no `weights`, so a sweep may give those to its other scorers.

    Args:
        file: A `.safetensors` or `.ckpt` file.
        network, features, tolerance: As for `load_scorer`.

    Returns:
        A `LearnedScorer`.

    Raises:
        InputError: The file cannot be read, or disagrees with an argument.
    """
    return load_scorer(network, file, tolerance, features=features)


def starting_network(
    seed: int, network: "str | Network", weights: str | Path | None = None, features: Any = None, **sizes: Any
) -> "Network":
    """What training starts from, given the arguments of `load_scorer`. Dropout may differ from a weights file's."""
    if not isinstance(network, str):
        _require_network(network, sizes)
        network = copy.deepcopy(network)
        if weights is not None:
            return load_scorer(network, weights, features=features).network
        return network if features is None else _on_features(network, chosen(features))
    architecture = Architecture.named(TRUNKS.get(network, network), **sizes)
    if weights is None:
        features = None if features is None else chosen(features)
        if "rivals" in DEFAULTS[architecture.name] and not isinstance(features, PaperFeatures | None):
            architecture = replace(architecture, **ON_OTHER_FEATURES | given(sizes))
        return new_network(architecture, seed, features)
    dropout = given({"dropout": sizes.pop("dropout", None)})
    stored = load_scorer(network, weights, features=features, **sizes).weights
    assert stored.architecture is not None
    return replace(stored, architecture=replace(stored.architecture, **dropout)).network()


def _require_network(network: object, sizes: dict[str, Any]) -> None:
    """For a network that is given as an object."""
    from routefold.learning.networks.network import Network

    if not isinstance(network, Network):
        raise InputError(f"scorer.network must name a network or be a routefold.Network, not {type(network).__name__}")
    for key in given(sizes):
        raise InputError(f"scorer.{key} would have no effect: the arguments of your network go in scorer.network")


def _load_own(network: Any, stored: Weights, path: Path, tolerance: float, sizes: dict[str, Any]) -> LearnedScorer:
    from routefold.learning.networks.network import Network

    if network is None or isinstance(network, partial):
        with _about(path):
            network = remake(Network, stored.name, stored.arguments, network, "scorer")
        _require_network(network, sizes)
    if not same_class(stored.name, name := identify(network)[0]):
        raise InputError(f"{path}: holds weights for {stored.name}, not {name}")
    if stored.features:
        _on_features(network, stored.features)
    try:
        return LearnedScorer(name, stored.load_into(network, path), tolerance)
    except InputError as error:
        if stored.arguments in (None, arguments_of(network)):
            raise
        raise InputError(f"{error} It was made with {stored.arguments}, which scorer={path} would take") from None


def _on_features(network: "Network", features: Features) -> "Network":
    from routefold.learning.networks.network import give_features

    if record_of(features) == record_of(network.feature_set):
        return network
    if identify(network)[1]:
        raise InputError(f"this {identify(network)[0]} was made for features={name_of(network.feature_set)}")
    give_features(network, features)
    return network


@contextmanager
def _about(source: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _none_shipped(name: str | None) -> InputError:
    return InputError(
        f"no weights are shipped for {name or 'a network without a name'}: run `routefold train` with this scorer, "
        "and give its scorer.safetensors as scorer.weights"
    )
