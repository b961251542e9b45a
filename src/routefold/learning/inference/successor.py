"""`successor.SuccessorNetwork`."""

import numpy as np

from routefold.jit import kernel
from routefold.learning.features.sets import Features, tables
from routefold.learning.inference.architecture import STOPPING_DEPTHS, Architecture
from routefold.learning.inference.layers import (
    Layers,
    Shapes,
    blocks,
    hear_ends,
    linear_shapes,
    norm_shapes,
    perceptron_shapes,
    standardised,
)
from routefold.problem.instance import Instance
from routefold.solvers.exchange.guidance.guide import POLICY_WIDTH
from routefold.solvers.exchange.plan.state import EXCHANGE_FEATURES


def shapes(architecture: Architecture, of_nodes: int, of_pairs: int) -> Shapes:
    width = architecture.hidden
    layer = {
        **norm_shapes("ends.0", width),
        **linear_shapes("ends.1", width, 2 * width),
        "link.weight": (width, width),
        **linear_shapes("message", width, width),
        **linear_shapes("gate", width, 1),
        **perceptron_shapes("node", 3 * width + 2, 2 * width, width),
    }
    return {
        **perceptron_shapes("node_encoder", of_nodes, 2 * width, width),
        **perceptron_shapes("link_encoder", of_pairs, 2 * width, width),
        **{f"layers.{k}.{key}": shape for k in range(architecture.layers) for key, shape in layer.items()},
        **norm_shapes("head.0", width),
        **perceptron_shapes("head.1", width, 2 * width, 1),
        **perceptron_shapes("stopping_head", width + of_nodes + 2, 2 * width, len(STOPPING_DEPTHS)),
        **perceptron_shapes("exchange_policy", EXCHANGE_FEATURES, POLICY_WIDTH, 1),
    }


def predict(
    architecture: Architecture, layers: Layers, features: Features, instance: Instance, pairs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    node_features, pair_features = tables(features, instance, pairs)
    ends = np.array(pairs, np.uint32, order="C")
    nodes = layers.perceptron("node_encoder", node_features)
    links, logits = np.empty((len(pairs), architecture.hidden), np.float32), np.empty(len(pairs), np.float32)
    for block in blocks(len(pairs)):
        links[block] = layers.perceptron("link_encoder", pair_features[block])
    for number in range(architecture.layers):
        nodes = _link_layer(layers.within(f"layers.{number}"), nodes, links, ends)
    for block in blocks(len(pairs)):
        logits[block] = layers.perceptron("head.1", layers.norm("head.0", links[block]))[:, 0] - 2.5
    surest = np.zeros(len(nodes), np.float32)
    np.maximum.at(surest, pairs[:, 0], (1 + np.tanh(logits / 2)) / 2)
    summary = np.column_stack([standardised(nodes), node_features, surest, surest**2])
    return logits, layers.perceptron("stopping_head", summary.mean(0, np.float64)[None].astype(np.float32))[0]


def _link_layer(layer: Layers, nodes: np.ndarray, links: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Returns the nodes' new state, and updates the links' in place."""
    as_ends = layer.linear("ends.1", layer.norm("ends.0", nodes)).reshape(len(nodes), 2, -1)
    sums, totals = np.zeros((2, *nodes.shape), np.float32), np.ones((2, len(nodes)), np.float32)
    for block in blocks(len(links)):
        hidden = layer.product("link", links[block])
        hear_ends(hidden, as_ends, ends[block])
        _add_half(links[block], layer.product("message", hidden), layer["message.bias"])
        weights = np.exp(6 * np.tanh((links[block] @ layer["gate.weight"][0] + layer["gate.bias"]) / 6))
        _tell_ends(hidden, weights, ends[block], sums, totals)
    means, logs = sums / totals[:, :, None], np.log(totals) / 3
    return nodes + layer.perceptron("node", np.column_stack([nodes, means[0], logs[0], means[1], logs[1]]))


@kernel
def _add_half(links: np.ndarray, messages: np.ndarray, bias: np.ndarray) -> None:
    for link in range(len(links)):
        for column in range(len(bias)):
            links[link, column] += (messages[link, column] + bias[column]) * np.float32(0.5)


@kernel
def _tell_ends(hidden: np.ndarray, weights: np.ndarray, ends: np.ndarray, sums: np.ndarray, totals: np.ndarray) -> None:
    for side in range(2):
        for link in range(len(hidden)):
            node, weight = ends[link, side], weights[link]
            totals[side, node] += weight
            for column in range(hidden.shape[1]):
                sums[side, node, column] += weight * hidden[link, column]
