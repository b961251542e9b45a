"""The forward pass of `trunks.MergeNetwork` without torch, for the paper's three convolutions."""

import numpy as np

from routefold.jit import compiled
from routefold.learning.features.paper import edges_of
from routefold.learning.features.sets import Features, PaperFeatures
from routefold.learning.inference.architecture import Architecture
from routefold.learning.inference.layers import Layers, Shapes, blocks, hear_ends, linear_shapes, perceptron_shapes


def shapes(architecture: Architecture, of_nodes: int, of_pairs: int) -> Shapes:
    width, heads = architecture.hidden, architecture.heads or 1
    projected: Shapes = {"lin.weight": (heads * width, width), "bias": (width,)}
    convolution = {
        "sage": linear_shapes("lin_l", width, width) | {"lin_r.weight": (width, width)},
        "gcn": projected,
        "gat": projected | dict.fromkeys(("att_src", "att_dst"), (1, heads, width)),
    }[architecture.name]
    rivals = linear_shapes("own", width, width) | {"ends.weight": (2 * width, 2 * width)}
    return {
        **linear_shapes("encoder", of_nodes, width),
        **{f"convolutions.{k}.{key}": shape for k in range(architecture.layers) for key, shape in convolution.items()},
        **perceptron_shapes("head", 2 * width + of_pairs, width, 1),
        **{f"rivals.{k}.{key}": shape for k in range(architecture.rivals or 0) for key, shape in rivals.items()},
    }


def predict(
    architecture: Architecture,
    layers: Layers,
    features: Features,
    node_features: np.ndarray,
    pair_features: np.ndarray,
    pairs: np.ndarray,
) -> np.ndarray:
    edges = edges_of(pairs, nodes := len(node_features))
    if architecture.name != "sage":  # GCN and GAT give each node exactly one self-loop
        edges = np.hstack([edges[:, edges[0] != edges[1]], np.tile(np.arange(nodes), (2, 1))])
    sources, targets = np.ascontiguousarray(edges)
    convolve = {"sage": _sage, "gcn": _gcn, "gat": _gat}[architecture.name]
    state = layers.linear("encoder", node_features, relu=True)
    for number in range(architecture.layers):
        state = np.maximum(convolve(layers.within(f"convolutions.{number}"), state, sources, targets), 0)
    if type(features) is PaperFeatures:
        return _papers_head(layers, state, pairs, pair_features)
    return _directed_head(layers, state, pairs, pair_features, architecture.rivals or 0)


def _papers_head(layers: Layers, state: np.ndarray, pairs: np.ndarray, pair_features: np.ndarray) -> np.ndarray:
    logits = np.empty(len(pairs), np.float32)
    for block in blocks(len(pairs)):
        first, second = state[pairs[block].T]
        joined = np.hstack([first + second, np.abs(first - second), pair_features[block]])
        logits[block] = layers.perceptron("head", joined)[:, 0]
    return logits


def _directed_head(
    layers: Layers, state: np.ndarray, pairs: np.ndarray, pair_features: np.ndarray, rivals: int
) -> np.ndarray:
    weight, width = layers["head.0.weight"].T, state.shape[1]
    as_ends = np.stack([state @ weight[:width] + layers["head.0.bias"], state @ weight[width : 2 * width]], axis=1)
    links, ends = pair_features @ weight[2 * width :], np.array(pairs, np.uint32, order="C")
    hear_ends(links, as_ends, ends)
    for layer in (layers.within(f"rivals.{number}") for number in range(rivals)):
        said = layer.product("ends", np.log(1 + _sums_at_ends(links, ends, len(state)))).reshape(as_ends.shape)
        heard = layer.linear("own", links)
        hear_ends(heard, said, ends)
        links += heard
    return layers.linear("head.2", links)[:, 0]


def _sage(layer: Layers, state: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    mean = _gather(state, sources, targets, 1 / np.bincount(targets)[targets])
    return layer.linear("lin_l", mean) + layer.product("lin_r", state)


def _gcn(layer: Layers, state: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    scale = np.bincount(targets) ** -0.5
    return _gather(layer.product("lin", state), sources, targets, scale[sources] * scale[targets]) + layer["bias"]


def _gat(layer: Layers, state: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    total, heads = np.zeros_like(state), layer["att_src"].shape[1]
    for weight, as_source, as_target in zip(np.split(layer["lin.weight"], heads), *layer["att_src"], *layer["att_dst"]):
        projected = state @ weight.T
        attention = (projected @ as_source)[sources] + (projected @ as_target)[targets]
        attention = np.maximum(attention, 0.2 * attention)
        largest = np.full(len(state), -np.inf, np.float32)
        np.maximum.at(largest, targets, attention)
        odds = np.exp(attention - largest[targets])
        total += _gather(projected, sources, targets, odds / np.bincount(targets, odds)[targets])
    return total / heads + layer["bias"]


@compiled
def _gather(state: np.ndarray, sources: np.ndarray, targets: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For each node, the weighted sum of the states at the other ends of its incoming edges."""
    sums = np.zeros_like(state)
    for edge in range(len(sources)):
        source, target, weight = np.uint64(sources[edge]), np.uint64(targets[edge]), np.float32(weights[edge])
        for column in range(state.shape[1]):
            sums[target, column] += weight * state[source, column]
    return sums


@compiled
def _sums_at_ends(links: np.ndarray, ends: np.ndarray, nodes: int) -> np.ndarray:
    """For each node, the sum of the states of its outgoing links, followed by that of its incoming links."""
    sums = np.zeros((nodes, 2, links.shape[1]), np.float32)
    for link in range(len(links)):
        first, second = ends[link, 0], ends[link, 1]
        for column in range(links.shape[1]):
            sums[first, 0, column] += links[link, column]
            sums[second, 1, column] += links[link, column]
    return sums.reshape(nodes, -1)
