"""Choosing the forward pass of an architecture, and running it."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from routefold.learning.features.sets import Features, default_for, widths
from routefold.learning.inference import merge, successor
from routefold.learning.inference.architecture import Architecture
from routefold.learning.inference.layers import Layers, Shapes
from routefold.problem.instance import Instance

_PASSES = {"sage": merge, "gat": merge, "gcn": merge, "successor": successor}


def supports(architecture: Architecture | None) -> bool:
    return architecture is not None and architecture.name in _PASSES


def shapes(architecture: Architecture, features: Features | None = None) -> Shapes:
    """Of the tensors that such a network has."""
    return _PASSES[architecture.name].shapes(architecture, *widths(features or default_for(architecture.name)))


def predict(
    architecture: Architecture,
    tensors: Mapping[str, np.ndarray],
    instance: Instance,
    pairs: np.ndarray,
    features: Features | None = None,
) -> tuple[np.ndarray, np.ndarray | None]:
    """The logits and the stopping head's row. On one thread, so that they are the same in every process."""
    pairs = np.asarray(pairs, dtype=np.int64)
    if pairs.size and not 0 <= pairs.min() <= pairs.max() < instance.nodes:  # the kernels check no bounds
        raise IndexError(f"pairs must hold nodes of {instance.name}, from 0 to {instance.customers}")
    features = features or default_for(architecture.name)
    with _blas().limit(limits=1):
        return _PASSES[architecture.name].predict(architecture, Layers(tensors), features, instance, pairs)


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
