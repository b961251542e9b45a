"""A trained network as a scorer."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import safetensors.torch
import torch

from routefold.coarsening.exact import ExactCoarsening
from routefold.coarsening.scorer import Setting
from routefold.errors import InputError, require_number
from routefold.learning.network import STOPPING_DEPTHS, Network
from routefold.learning.weights import SHIPPED, load_weights, new_network
from routefold.problem.instance import Instance


class LearnedScorer:
    """Scores are probabilities. It runs on one CPU thread, so that they are the same in every process."""

    gives_probabilities = True

    def __init__(self, name: str, network: Network, tolerance: float = 0.02) -> None:
        self.name, self.network, self.tolerance = name, network.eval(), tolerance

    def score(self, instance: Instance, pairs: np.ndarray) -> np.ndarray:
        return self._predict(instance, pairs)[0].double().sigmoid().numpy()

    def setting(self, instance: Instance) -> Setting:
        """With a stopping head: the depth at which folding is expected to have added `tolerance` to the cost."""
        if not hasattr(self.network, "stopping_head") or not len(pairs := ExactCoarsening().candidates(instance)):
            return Setting()
        roots = np.maximum.accumulate([0.0, *self._predict(instance, pairs)[1][0].tolist()])
        return Setting(depth=float(np.interp(self.tolerance**0.5, roots, (1.0, *STOPPING_DEPTHS))))

    def _predict(self, instance: Instance, pairs: np.ndarray) -> Any:
        with torch_threads(1), torch.inference_mode():
            return self.network(self.network.graph(instance, pairs))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (self.name, safetensors.torch.save(self.network.state_dict()), self.tolerance)


def load_scorer(network: str, weights: str | Path | None = None, tolerance: float = 0.02) -> LearnedScorer:
    """Without `weights`, the ones shipped in the package."""
    require_number("scorer.tolerance", tolerance)
    path = SHIPPED / f"{network}.safetensors" if weights is None else Path(weights).expanduser()
    if weights is None and not path.exists():
        raise InputError(
            f"no weights are shipped for scorer={network}: run `routefold train scorer={network}`, "
            "and give its scorer.safetensors as scorer.weights"
        )
    return LearnedScorer(network, load_weights(path, network), tolerance)


@contextmanager
def torch_threads(count: int) -> Iterator[None]:
    before = torch.get_num_threads()
    torch.set_num_threads(count)
    try:
        yield
    finally:
        torch.set_num_threads(before)


@lru_cache(maxsize=2)
def _unpacked(name: str, weights: bytes, tolerance: float) -> LearnedScorer:
    """Cached, since a worker receives the same scorer with every task."""
    network = new_network(name)
    network.load_state_dict(safetensors.torch.load(weights))
    return LearnedScorer(name, network, tolerance)
