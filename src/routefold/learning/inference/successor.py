"""The forward pass of `successor.SuccessorNetwork` without torch, in one compiled call."""

from typing import NamedTuple

import numpy as np

from routefold.jit import compiled, internal, kernel
from routefold.learning.features.sets import Features, tables
from routefold.learning.inference.architecture import STOPPING_DEPTHS, Architecture
from routefold.learning.inference.dense import LINEAR, RECTIFIED, layer, padded, part, put
from routefold.learning.inference.layers import (
    Layers,
    Shapes,
    linear_shapes,
    norm_shapes,
    perceptron_shapes,
    standardised,
)
from routefold.problem.instance import Instance
from routefold.sampling.vectors import PART, fill_like, total

BLOCK = 48  # rows that go through all steps of a layer together, and so stay in the fastest cache


class Packed(NamedTuple):
    """The trunk's weights as `dense.layer` takes them. Those of the message layers are stacked."""

    width: int  # the width of a state, without its padding
    node_in: np.ndarray
    node_out: np.ndarray
    link_in: np.ndarray
    link_out: np.ndarray
    ends: np.ndarray
    link: np.ndarray
    message: np.ndarray
    gate: np.ndarray
    update_in: np.ndarray
    update_out: np.ndarray
    head_in: np.ndarray
    head_out: np.ndarray


class Tape(NamedTuple):
    """The activations of each layer, which a forward pass records for `gradient`. An empty tape records nothing."""

    nodes: np.ndarray  # the nodes' states before the layer
    heard: np.ndarray  # the input of the nodes' update
    links: np.ndarray  # the links' states before the layer, followed by those before the head
    hidden: np.ndarray
    gates: np.ndarray


def new_tape(layers: int, nodes: int, links: int, width: int) -> Tape:
    of_nodes, of_links = [(layers, nodes, width), (layers, nodes, 3 * width + PART)], (layers + 1, links, width)
    return Tape(
        *(np.empty(shape, np.float32) for shape in (*of_nodes, of_links, (layers, links, width), (layers, links)))
    )


NO_TAPE = new_tape(0, 0, 0, 0)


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
        "paces_search": (1,),
    }


def packed(architecture: Architecture, layers: Layers) -> Packed:
    """Lay the weights out for `forward`. Each layer norm's scale and shift are folded into the next linear layer."""
    width = architecture.hidden
    wide, wider = (size + -size % PART for size in (width, 2 * width))

    def linear(name: str, norm: str | None = None) -> np.ndarray:
        weight = layers[f"{name}.weight"].T
        bias = np.zeros(width, np.float32) if name.endswith(".link") else layers[f"{name}.bias"]
        if norm:
            weight, bias = layers[f"{norm}.weight"][:, None] * weight, bias + layers[f"{norm}.bias"] @ weight
        return np.vstack([weight, bias])

    def rating(name: str) -> np.ndarray:
        """Pack a layer with one output, as a row of weights and a row that starts with the bias."""
        weight = padded(layers[f"{name}.weight"])
        return np.vstack([weight, np.eye(1, weight.size, dtype=np.float32) * layers[f"{name}.bias"]])

    def message_layer(name: str) -> list[np.ndarray]:
        ends = np.hstack([*map(padded, np.hsplit(linear(f"{name}.ends.1", f"{name}.ends.0"), 2))])
        own, out, log_out, into, log_in = np.vsplit(linear(f"{name}.node.0"), np.cumsum([width, width, 1, width]))
        update = np.vstack([padded(own, 0), padded(out, 0), padded(into, 0), log_out, log_in])
        link, message = linear(f"{name}.link"), linear(f"{name}.message") / 2
        return [ends, link, message, rating(f"{name}.gate"), update, linear(f"{name}.node.2")]

    of_layers = [message_layer(f"layers.{number}") for number in range(architecture.layers)]
    stacked = [np.stack(each) for each in zip(*of_layers)] or [np.empty((0, wide, wider))] * 6
    encoders = [linear(f"{kind}_encoder.{number}") for kind in ("node", "link") for number in (0, 2)]
    parts = *encoders, *stacked, linear("head.1.0", "head.0"), rating("head.1.2")
    return Packed(width, *(np.ascontiguousarray(padded(each), np.float32) for each in parts))


def predict(
    weights: Packed, layers: Layers, features: Features, instance: Instance, pairs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    node_features, pair_features = tables(features, instance, pairs)
    logits, nodes = forward(weights, node_features, pair_features, pairs, True, NO_TAPE)
    surest = np.zeros(len(nodes), np.float32)
    np.maximum.at(surest, pairs[:, 0], (1 + np.tanh(logits / 2)) / 2)
    summary = np.column_stack([standardised(nodes[:, : weights.width]), node_features, surest, surest**2])
    return logits, layers.perceptron("stopping_head", summary.mean(0, np.float64)[None].astype(np.float32))[0]


@compiled
def forward(
    weights: Packed, of_nodes: np.ndarray, of_pairs: np.ndarray, pairs: np.ndarray, needs_nodes: bool, tape: Tape
) -> tuple[np.ndarray, np.ndarray]:
    """Run the trunk, and return the links' logits and the nodes' states.

    No logit depends on the last update of the nodes, so that update is made only with `needs_nodes`.
    """
    wide, yes, no = weights.node_out.shape[1], np.bool_(True), np.bool_(False)
    nodes, links = new_table(len(of_nodes), wide), new_table(len(pairs), wide)
    as_ends, heard = new_table(len(nodes), 2 * wide), new_table(len(nodes), 3 * wide + PART)
    hidden, inner, gates = new_table(BLOCK, wide), new_table(BLOCK, weights.node_in.shape[1]), new_table(1, BLOCK)[0]
    records = len(tape.nodes) > 0
    _perceptron(nodes, of_nodes, weights.node_in, weights.node_out, inner, no)
    _perceptron(links, of_pairs, weights.link_in, weights.link_out, inner, no)
    if records:
        _copy(tape.links[0], links)
    for number in range(len(weights.link)):
        updates_nodes = needs_nodes or number + 1 < len(weights.link)
        if records:
            _copy(tape.nodes[number], nodes)
        standardise(heard, nodes, weights.width)
        layer(as_ends, heard, weights.ends[number], LINEAR, no)
        _begin_hearing(heard, nodes)
        for start in range(0, len(links), BLOCK):
            block, ends = links[start : start + BLOCK], pairs[start : start + BLOCK]
            _hear_ends(hidden, as_ends, ends)
            layer(hidden, block, weights.link[number], RECTIFIED, yes)
            layer(block, hidden[: len(block)], weights.message[number], LINEAR, yes)
            if updates_nodes:
                _rate(gates, block, weights.gate[number])
                _tell_ends(heard, hidden, gates, ends)
            if records:
                _copy(tape.links[number + 1, start:], block)
                _copy(tape.hidden[number, start:], hidden[: len(block)])
                for link in range(len(block)):
                    tape.gates[number, start + link] = gates[link]
        if updates_nodes:
            _end_hearing(heard, wide)
            if records:
                _copy(tape.heard[number], heard)
            _perceptron(nodes, heard, weights.update_in[number], weights.update_out[number], inner, yes)
    logits = np.empty(len(links), np.float32)
    for start in range(0, len(links), BLOCK):
        block = links[start : start + BLOCK]
        standardise(hidden, block, weights.width)
        layer(inner, hidden[: len(block)], weights.head_in, RECTIFIED, no)
        _rate(logits[start:], inner[: len(block)], weights.head_out)
    for link in range(len(logits)):
        logits[link] -= np.float32(2.5)
    return logits, nodes


@compiled
def new_table(rows: int, columns: int) -> np.ndarray:
    """Allocate an uninitialised table that starts on a cache line."""
    memory = np.empty(rows * columns + PART, np.float32)
    start = -np.int64(memory.ctypes.data // np.uint64(4)) % PART
    return memory[start : start + rows * columns].reshape(rows, columns)


@kernel
def _copy(result: np.ndarray, values: np.ndarray) -> None:
    for row in range(len(values)):
        for column in range(0, values.shape[1], PART):
            put(result, row, column, part(values, row, column))


@kernel
def _perceptron(
    result: np.ndarray, values: np.ndarray, first: np.ndarray, second: np.ndarray, inner: np.ndarray, adds: np.bool_
) -> None:
    for start in range(0, len(values), BLOCK):
        block = values[start : start + BLOCK]
        layer(inner, block, first, RECTIFIED, np.bool_(False))
        layer(result[start:], inner[: len(block)], second, LINEAR, adds)


@kernel
def standardise(result: np.ndarray, values: np.ndarray, width: int) -> None:
    """Scale each row to mean 0 and variance 1 over its first `width` numbers. Its padding must be zeros."""
    share, wide = np.float32(1 / width), values.shape[1]
    for row in range(len(values)):
        sums, squares = fill_like(part(values, row, 0), 0), fill_like(part(values, row, 0), 0)
        for column in range(0, wide, PART):
            sums = sums + part(values, row, column)
        mean = total(sums) * share
        for column in range(0, wide, PART):
            centred = part(values, row, column) - mean
            squares = squares + centred * centred
        variance = (total(squares) - np.float32(wide - width) * mean * mean) * share
        scale = np.float32(1) / np.sqrt(max(variance, np.float32(0)) + np.float32(1e-5))
        for column in range(0, wide, PART):
            put(result, row, column, (part(values, row, column) - mean) * scale)


@internal
def _rate(ratings: np.ndarray, values: np.ndarray, weights: np.ndarray) -> None:
    """A linear layer with one output."""
    for row in range(len(values)):
        sums = fill_like(part(values, row, 0), 0)
        for column in range(0, values.shape[1], PART):
            sums = sums + part(values, row, column) * part(weights, 0, column)
        ratings[row] = total(sums) + weights[1, 0]


@internal
def _hear_ends(hidden: np.ndarray, as_ends: np.ndarray, pairs: np.ndarray) -> None:
    """Write into `hidden` the sum of the messages that each link gets from its first and its second node."""
    wide = hidden.shape[1]
    for link in range(len(pairs)):
        first, second = pairs[link, 0], pairs[link, 1]
        for column in range(0, wide, PART):
            put(hidden, link, column, part(as_ends, first, column) + part(as_ends, second, wide + column))


@internal
def _begin_hearing(heard: np.ndarray, nodes: np.ndarray) -> None:
    """Start the input of each node's update in `heard`: the node's own state, followed by zeros.

    `_tell_ends` fills the zeros with the weighted sums of its outgoing and incoming links, and the two total weights.
    """
    wide = nodes.shape[1]
    for node in range(len(nodes)):
        for column in range(0, wide, PART):
            put(heard, node, column, part(nodes, node, column))
        for column in range(wide, heard.shape[1], PART):
            put(heard, node, column, fill_like(part(nodes, node, 0), 0))


@internal
def _tell_ends(heard: np.ndarray, hidden: np.ndarray, gates: np.ndarray, pairs: np.ndarray) -> None:
    """Turn the links' ratings in `gates` into attention weights, and add each weighted link to its two nodes."""
    wide, one, most = hidden.shape[1], np.float32(1), np.float32(18)
    for link in range(len(pairs)):
        tanh = one - np.float32(2) / (one + _exp(min(max(gates[link] / np.float32(3), -most), most)))
        gates[link] = _exp(np.float32(6) * tanh)
    for link in range(len(pairs)):
        for side in range(2):
            node, weight, start = np.uint64(pairs[link, side]), gates[link], (1 + side) * wide
            heard[node, np.uint64(3 * wide + side)] += weight
            for column in range(0, wide, PART):
                put(
                    heard, node, start + column, part(heard, node, start + column) + part(hidden, link, column) * weight
                )


@internal
def _end_hearing(heard: np.ndarray, wide: int) -> None:
    """Turn the weighted sums into means, where the depot has a weight of 1, and the total weights into logarithms."""
    for node in range(len(heard)):
        for side in range(2):
            weight = np.float32(1) + heard[node, 3 * wide + side]
            heard[node, 3 * wide + side], share = np.log(weight) / np.float32(3), np.float32(1) / weight
            for column in range((1 + side) * wide, (2 + side) * wide, PART):
                put(heard, node, column, part(heard, node, column) * share)


@internal
def _exp(power: np.float32) -> np.float32:
    """The exponential of a number from -18 to 18, in a form that the compiler can vectorise.

    A Taylor series gives the exponential of a 16th of the number, and that is squared four times.
    """
    x, value = np.float32(power) / np.float32(16), np.float32(1)
    for order in (8, 7, 6, 5, 4, 3, 2, 1):
        value = np.float32(1) + value * x * np.float32(1 / order)
    for _ in range(4):
        value *= value
    return value
