"""A trained network as a scorer. Only `scorer=gnn` and users' own networks need torch to score."""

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
from routefold.learning.inference.architecture import (
    DEFAULTS,
    ON_OTHER_FEATURES,
    STOPPING_DEPTHS,
    Architecture,
    given,
    paces_search,
)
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
from routefold.solvers.refolding.refolder import LevelScorer

if TYPE_CHECKING:
    from routefold.learning.networks.network import Network


_AS_A_SCORER = "To sweep over files and other scorers, write scorer=FILE,FILE,successor,savings"
OF_SCORERS: "WeakSet[Network]" = WeakSet()
"""The torch modules that a `LearnedScorer` has handed out. Training treats these as already trained."""


class LearnedScorer:
    """A network as a scorer, as `load_scorer` and `routefold.train` return it.

    Its scores are probabilities. It runs on one CPU thread, so that every process gets the same scores.

    Args:
        name: The network's name.
        network: The torch module, or its weights.
        tolerance: The relative increase in cost that folding may cause. It matters only if the network has a stopping
            head, which then chooses how far to fold.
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
        """A faster way for refolding to get the same scores, or None if there is none or `score` is overridden."""
        is_ours = type(self).score is LearnedScorer.score
        return self._pass.level_logits if is_ours and self._pass is not None and self._pass.takes_levels else None

    @property
    def takes_threads(self) -> bool:
        """Whether threads may share a batch. Only `successor` avoids BLAS, whose rounding can depend on the batch."""
        return self.weights.name == "successor"

    def setting(self, instance: Instance) -> Setting:
        """Choose the depth at which the stopping head expects folding to have raised the cost by `tolerance`.

        Without a trained stopping head, this is the default `Setting`. See `ChoosesSetting.setting`.
        """
        if not self._has_stopping_head or not len(pairs := ExactCoarsening().candidates(instance)):
            return Setting()
        if (stopping := self._predict(instance.bridged(), pairs)[1]) is None:
            return Setting()
        roots = np.maximum.accumulate([0.0, *stopping.tolist()])
        return Setting(depth=float(np.interp(self.tolerance**0.5, roots, (1.0, *STOPPING_DEPTHS))))

    @property
    def paces_search(self) -> bool:
        """Whether it was trained on the exchange search, which by default then paces itself by its first plan."""
        return paces_search(self.weights.tensors)

    @property
    def _has_stopping_head(self) -> bool:
        """Whether it has one that is trained."""
        tensors = self.weights.tensors
        has_head = any(key.startswith("stopping_head.") for key in tensors)
        return has_head and bool(np.any(tensors.get("stopping_head.2.weight", 1)))

    @cached_property
    def _pass(self) -> passes.ForwardPass | None:
        """The forward pass that needs no torch, or None for a network that only torch can run."""
        if (architecture := self.weights.architecture) is None or not passes.supports(architecture):
            return None
        return passes.ForwardPass(architecture, self.weights.tensors, self.weights.feature_set)

    def _predict(self, instance: Instance, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        if self._pass is not None:
            return self._pass.predict(instance, pairs)
        from routefold.learning.networks.network import predict

        return predict(self.network, instance, pairs)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle a built-in architecture as plain arrays, so that a worker need not import torch."""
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
    """Load a trained network as a scorer.

    A weights file records which network it holds, its sizes and its features. Any argument that you give must agree
    with the file.

    Loading a file never imports a module. So a network or features of your own must reach it in one of three ways: as
    an object, as a `functools.partial` of their class, or through a class that is already imported. In the last two
    cases they are built with the arguments that the file records.

    Args:
        network: The name of a built-in network, such as `"sage"` or `"successor"`, or a network of your own. None takes
            it from the file.
        weights: A `.safetensors` or `.ckpt` file. None or `"shipped"` takes the file that ships for `network`.
        tolerance: The relative increase in cost that folding may cause. It matters only if the network has a stopping
            head, which then chooses how far to fold.
        hidden, layers, dropout, heads, rivals: The network's sizes. None takes them from the file.
        conv, conv_args: For `gnn`, the name of a convolution in `torch_geometric.nn`, and its further arguments.
        features: `"paper"`, `"links"`, `"rules"`, or features of your own. None takes them from the file.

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
    """Load a weights file as a scorer. This is what `scorer=FILE` builds.

    Its config has no key `weights`, so a sweep can set `scorer.weights` for its other scorers alone.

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
    """Make the network that training starts from.

    The arguments are those of `load_scorer`, except that the dropout may differ from the weights file's.
    """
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
    """Check a network that is given as an object. It must be a `Network`, and no size may be set beside it."""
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
