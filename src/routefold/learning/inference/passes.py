"""Choosing the forward pass of an architecture, and running it."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from routefold.learning.features.sets import OF_LEVELS, Features, default_for, tables, widths
from routefold.learning.inference import merge, successor
from routefold.learning.inference.architecture import Architecture
from routefold.learning.inference.layers import Layers, Shapes
from routefold.problem.arrays import FleetArrays
from routefold.problem.instance import Instance
from routefold.solvers.refolding.levels import Level

_PASSES = {"sage": merge, "gat": merge, "gcn": merge, "successor": successor}


def supports(architecture: Architecture | None) -> bool:
    return architecture is not None and architecture.name in _PASSES


def shapes(architecture: Architecture, features: Features | None = None) -> Shapes:
    """The shapes of the tensors that a network of this architecture has."""
    return _PASSES[architecture.name].shapes(architecture, *widths(features or default_for(architecture.name)))


class ForwardPass:
    """A built-in network that runs without torch. Its weights are laid out once, for all calls."""

    def __init__(self, architecture: Architecture, tensors: Mapping[str, np.ndarray], features: Features) -> None:
        self._architecture, self._layers, self._features = architecture, Layers(tensors), features
        self._packed = successor.packed(architecture, self._layers) if architecture.name == "successor" else None

    def predict(self, instance: Instance, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        """Return the logits and any stopping head's output. One thread is used, so that every process agrees."""
        pairs = np.array(pairs, dtype=np.int64, order="C")
        if pairs.size and not 0 <= pairs.min() <= pairs.max() < instance.nodes:  # the kernels check no bounds
            raise IndexError(f"pairs must hold nodes of {instance.name}, from 0 to {instance.customers}")
        with _blas().limit(limits=1):
            if self._packed is None:
                return merge.predict(
                    self._architecture, self._layers, self._features, *tables(self._features, instance, pairs), pairs
                ), None
            return successor.predict(self._packed, self._layers, self._features, instance, pairs)

    @property
    def takes_levels(self) -> bool:
        """Whether `level_logits` can be used, which needs features that are compiled for a `Level`."""
        return type(self._features) in OF_LEVELS

    def level_logits(self, fleet: FleetArrays, level: Level) -> np.ndarray:
        of_nodes, of_pairs = OF_LEVELS[type(self._features)](fleet, level)
        if self._packed is not None:
            return successor.forward(self._packed, of_nodes, of_pairs, level.pairs, False, successor.NO_TAPE)[0]
        with _blas().limit(limits=1):
            return merge.predict(self._architecture, self._layers, self._features, of_nodes, of_pairs, level.pairs)


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
