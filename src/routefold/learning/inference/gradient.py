"""The gradient of `successor.forward`, for training on a CPU, where it is about three times as fast as torch's own.

Names that begin with `d_` are derivatives of the loss. A function whose name begins with `_un` is the backward pass of
the forward step that the rest of its name describes. The width must be a multiple of 16, so that nothing is padded.
"""

import numpy as np

from routefold.jit import compiled, internal, kernel
from routefold.learning.inference.dense import LINEAR, RECTIFIED, layer, padded, part, put
from routefold.learning.inference.successor import BLOCK, Packed, Tape, new_table, standardise
from routefold.sampling.vectors import PART, fill_like, total


def gradient(
    weights: Packed, tape: Tape, of_nodes: np.ndarray, of_pairs: np.ndarray, pairs: np.ndarray, d_logits: np.ndarray
) -> list[np.ndarray]:
    """Return the gradient of the loss for each table of `weights`, given its gradient for the logits."""
    sums = Packed(weights.width, *map(np.zeros_like, weights[1:]))
    # With the transposed weights and a bias of zero, `layer` propagates a derivative backwards.
    turned = [padded(each[..., :-1, :].swapaxes(-1, -2)) for each in weights[1:]]
    turned = [np.ascontiguousarray(np.concatenate([each, 0 * each[..., :1, :]], axis=-2)) for each in turned]
    _backward(weights, Packed(weights.width, *turned), sums, tape, of_nodes, of_pairs, pairs, d_logits)
    return list(sums[1:])


@compiled
def _backward(
    weights: Packed,
    turned: Packed,
    sums: Packed,
    tape: Tape,
    of_nodes: np.ndarray,
    of_pairs: np.ndarray,
    pairs: np.ndarray,
    d_logits: np.ndarray,
) -> None:
    width, nodes, layers, yes, no = weights.width, len(of_nodes), len(weights.link), np.bool_(True), np.bool_(False)
    d_links, d_nodes = new_table(len(pairs), width), np.zeros((nodes, width), np.float32)
    d_heard, d_ends = np.zeros((nodes, 3 * width + PART), np.float32), new_table(nodes, 2 * width)
    normed, d_normed = new_table(max(nodes, BLOCK), width), new_table(max(nodes, BLOCK), width)
    inner, d_inner, d_hidden = new_table(BLOCK, 2 * width), new_table(BLOCK, 2 * width), new_table(BLOCK, width)
    for start in range(0, len(pairs), BLOCK):
        block = tape.links[layers, start : start + BLOCK]
        standardise(normed, block, width)
        layer(inner, normed[: len(block)], weights.head_in, RECTIFIED, no)
        _clear(d_inner)
        _unrate(d_inner, sums.head_out, d_logits[start:], inner[: len(block)], weights.head_out)
        _unrectify(d_inner, inner[: len(block)])
        _unlayer(d_normed, sums.head_in, d_inner[: len(block)], normed, turned.head_in, no)
        _clear(d_links[start : start + BLOCK])
        _unstandardise(d_links[start:], d_normed, normed, block)
    d_gates = new_table(1, BLOCK)[0]
    for number in range(layers - 1, -1, -1):
        heard, updates_nodes = tape.heard[number], number + 1 < layers
        if updates_nodes:
            first, second = (weights.update_in[number], sums.update_in[number]), sums.update_out[number]
            back = turned.update_in[number], turned.update_out[number]
            _unperceptron(d_heard, d_nodes, heard, first, second, back, inner, d_inner)
            _unend_hearing(d_nodes, d_heard, heard)
        _clear(d_ends)
        for start in range(0, len(pairs), BLOCK):
            rows = slice(start, start + BLOCK)
            d_block, hidden, ends = d_links[rows], tape.hidden[number, rows], pairs[rows]
            _clear(d_hidden)
            if updates_nodes:
                _untell_ends(d_hidden, d_gates, d_heard, hidden, tape.gates[number, rows], ends)
                _unrate(d_block, sums.gate[number], d_gates, tape.links[number + 1, rows], weights.gate[number])
            _unlayer(d_hidden, sums.message[number], d_block, hidden, turned.message[number], yes)
            _unrectify(d_hidden, hidden)
            before = tape.links[number, rows]
            _unlayer(d_block, sums.link[number], d_hidden[: len(ends)], before, turned.link[number], yes)
            _unhear_ends(d_ends, d_hidden, ends)
        standardise(normed, tape.nodes[number], width)
        _unlayer(d_normed, sums.ends[number], d_ends, normed, turned.ends[number], no)
        _unstandardise(d_nodes, d_normed, normed, tape.nodes[number])
    first, back = (weights.node_in, sums.node_in), (turned.node_in, turned.node_out)
    _unperceptron(d_heard[:0], d_nodes, of_nodes, first, sums.node_out, back, inner, d_inner)
    first, back = (weights.link_in, sums.link_in), (turned.link_in, turned.link_out)
    _unperceptron(d_heard[:0], d_links, of_pairs, first, sums.link_out, back, inner, d_inner)


@kernel
def _unperceptron(
    d_values: np.ndarray,
    d_result: np.ndarray,
    values: np.ndarray,
    first: tuple[np.ndarray, np.ndarray],
    d_second: np.ndarray,
    turned: tuple[np.ndarray, np.ndarray],
    inner: np.ndarray,
    d_inner: np.ndarray,
) -> None:
    """Backpropagate through a two-layer perceptron.

    `first` holds the first layer's weights and their gradient. `d_values` has no rows if the values are input features,
    which need no gradient.
    """
    no = np.bool_(False)
    for start in range(0, len(values), BLOCK):
        block = values[start : start + BLOCK]
        layer(inner, block, first[0], RECTIFIED, no)
        _unlayer(d_inner, d_second, d_result[start : start + BLOCK], inner, turned[1], no)
        _unrectify(d_inner, inner[: len(block)])
        _unlayer(d_values[start:], first[1], d_inner[: len(block)], block, turned[0], no)


@kernel
def _unlayer(
    d_values: np.ndarray,
    d_weights: np.ndarray,
    d_result: np.ndarray,
    values: np.ndarray,
    turned: np.ndarray,
    adds: np.bool_,
) -> None:
    """Backpropagate through a linear layer.

    The weights' gradient is added to `d_weights`, four rows at a time. If `d_values` has rows, the inputs' gradient
    overwrites it, or with `adds` is added to it.
    """
    last = len(d_weights) - 2
    for column in range(0, d_weights.shape[1], PART):
        for row in range(0, last + 1, 4):
            r0, r1 = np.uint64(row), np.uint64(min(row + 1, last))
            r2, r3 = np.uint64(min(row + 2, last)), np.uint64(min(row + 3, last))
            s0, s1 = part(d_weights, r0, column), part(d_weights, r1, column)
            s2, s3 = part(d_weights, r2, column), part(d_weights, r3, column)
            for place in range(len(d_result)):
                k, d = np.uint64(place), part(d_result, place, column)
                s0, s1 = s0 + d * values[k, r0], s1 + d * values[k, r1]
                s2, s3 = s2 + d * values[k, r2], s3 + d * values[k, r3]
            put(d_weights, r0, column, s0)
            put(d_weights, r1, column, s1)
            put(d_weights, r2, column, s2)
            put(d_weights, r3, column, s3)
        bias = part(d_weights, last + 1, column)
        for place in range(len(d_result)):
            bias = bias + part(d_result, place, column)
        put(d_weights, last + 1, column, bias)
    if len(d_values):
        layer(d_values, d_result, turned, LINEAR, adds)


@kernel
def _clear(table: np.ndarray) -> None:
    for row in range(len(table)):
        for column in range(0, table.shape[1], PART):
            put(table, row, column, fill_like(part(table, row, column), 0))


@kernel
def _unrectify(d_values: np.ndarray, rectified: np.ndarray) -> None:
    for row in range(len(rectified)):
        for column in range(rectified.shape[1]):
            d_values[row, column] *= np.float32(rectified[row, column] > 0)


@kernel
def _unrate(
    d_values: np.ndarray, d_weights: np.ndarray, d_ratings: np.ndarray, values: np.ndarray, weights: np.ndarray
) -> None:
    for row in range(len(values)):
        d = d_ratings[row]
        d_weights[1, 0] += d
        for column in range(0, values.shape[1], PART):
            put(d_values, row, column, part(d_values, row, column) + part(weights, 0, column) * d)
            put(d_weights, 0, column, part(d_weights, 0, column) + part(values, row, column) * d)


@kernel
def _unstandardise(d_values: np.ndarray, d_normed: np.ndarray, normed: np.ndarray, values: np.ndarray) -> None:
    """Backpropagate through `standardise`, and add the result to `d_values`."""
    width, share = values.shape[1], np.float32(1 / values.shape[1])
    for row in range(len(values)):
        mean = level = along = variance = np.float32(0)
        for column in range(0, width, PART):
            mean += total(part(values, row, column)) * share
            level += total(part(d_normed, row, column)) * share
            along += total(part(d_normed, row, column) * part(normed, row, column)) * share
        for column in range(0, width, PART):
            centred = part(values, row, column) - mean
            variance += total(centred * centred) * share
        scale = np.float32(1) / np.sqrt(variance + np.float32(1e-5))
        for column in range(0, width, PART):
            own = (part(d_normed, row, column) - level - part(normed, row, column) * along) * scale
            put(d_values, row, column, part(d_values, row, column) + own)


@internal
def _unend_hearing(d_nodes: np.ndarray, d_heard: np.ndarray, heard: np.ndarray) -> None:
    """Backpropagate through `_end_hearing`.

    Afterwards `d_heard` holds the derivatives for the weighted sums and the sums of weights, and not for the means.
    """
    width = d_nodes.shape[1]
    for node in range(len(heard)):
        for column in range(0, width, PART):
            put(d_nodes, node, column, part(d_nodes, node, column) + part(d_heard, node, column))
        for side in range(2):
            share = np.exp(np.float32(-3) * heard[node, 3 * width + side])
            d_weight = d_heard[node, 3 * width + side] / np.float32(3)
            for column in range((1 + side) * width, (2 + side) * width, PART):
                d_weight -= total(part(d_heard, node, column) * part(heard, node, column))
                put(d_heard, node, column, part(d_heard, node, column) * share)
            d_heard[node, 3 * width + side] = d_weight * share


@internal
def _untell_ends(
    d_hidden: np.ndarray,
    d_gates: np.ndarray,
    d_heard: np.ndarray,
    hidden: np.ndarray,
    gates: np.ndarray,
    pairs: np.ndarray,
) -> None:
    """Backpropagate through `_tell_ends`.

    `gates` holds the links' attention weights. `d_gates` gets the derivatives for the ratings that they came from.
    """
    width = hidden.shape[1]
    for link in range(len(pairs)):
        first, second, weight = np.uint64(pairs[link, 0]), np.uint64(pairs[link, 1]), gates[link]
        along = fill_like(part(hidden, link, 0), 0)
        for column in range(0, width, PART):
            both = part(d_heard, first, width + column) + part(d_heard, second, 2 * width + column)
            put(d_hidden, link, column, both * weight)
            along = along + both * part(hidden, link, column)
        d_weight = total(along) + d_heard[first, 3 * width] + d_heard[second, 3 * width + 1]
        d_gates[link] = d_weight * weight * (np.float32(1) - (np.log(weight) / np.float32(6)) ** 2)


@internal
def _unhear_ends(d_ends: np.ndarray, d_hidden: np.ndarray, pairs: np.ndarray) -> None:
    width = d_hidden.shape[1]
    for link in range(len(pairs)):
        for side in range(2):
            for column in range(0, width, PART):
                node, place = pairs[link, side], side * width + column
                put(d_ends, node, place, part(d_ends, node, place) + part(d_hidden, link, column))
