"""Drawing a level's folds from its scores, by the Gumbel-max trick.

Gumbel noise is added to the score of each link and to the score of stopping. The best option that is still open is then
taken, again and again. Each draw therefore follows the softmax of the open scores divided by the noise.
"""

import math
from typing import NamedTuple

import numpy as np

from routefold.jit import compiled, internal, kernel
from routefold.problem.arrays import FleetArrays, Loads
from routefold.problem.instance import DEPOT
from routefold.problem.segments import copy_loads, join_loads, linked, new_loads, row_of, spare_loads
from routefold.solvers.refolding.levels import RUN, Level, may_join, put_run, segment_in

_LEAST_FOLDS = 2  # a level may always make this many folds, however few nodes it has


class Drawing(NamedTuple):
    """The settings with which folds are drawn."""

    noise: float  # the scale of the Gumbel noise
    share: float  # a level ends once its folds reach this share of the nodes that have a candidate link
    stop: float  # the score of stopping
    is_relative: bool  # whether `stop` is an offset from the lowest score in the part


class Draws(NamedTuple):
    """The draws of one level, with a row for each refolding. Links are numbered within the row's part of the level."""

    folds: np.ndarray  # (rows, most): the links that were folded, in order
    counts: np.ndarray  # the number of folds in each row
    # (rows, most): the number of draws in which each link was open. A row that chose to stop has one draw more than it
    # has folds.
    open_for: np.ndarray
    stops: np.ndarray  # the score of stopping


class _Chains(NamedTuple):
    """The chains of nodes that the level's folds have joined so far. A chain's totals are kept at its first node."""

    runs: np.ndarray
    loads: Loads
    other_end: np.ndarray  # for the first and the last node of a chain, the node at its other end
    following: np.ndarray


@compiled
def draw_folds(
    fleet: FleetArrays,
    level: Level,
    scores: np.ndarray,
    drawing: Drawing,
    tours: np.ndarray,
    seeds: np.ndarray,
    rows: np.ndarray,
    parts: np.ndarray,
) -> Draws:
    """Draw one level's folds for these `rows` of `tours`, and apply them in place.

    `parts` gives each row's part of the level. A row's draws depend on its own seed alone, and not on the other rows.
    """
    most_links, most_nodes = 0, 0
    for part in range(len(level.node_starts) - 1):
        most_links = max(most_links, level.pair_starts[part + 1] - level.pair_starts[part])
        most_nodes = max(most_nodes, level.node_starts[part + 1] - level.node_starts[part])
    folds, open_for = np.empty((len(rows), most_nodes), np.int64), np.empty((len(rows), most_links), np.int64)
    draws, nodes = Draws(folds, np.zeros(len(rows), np.int64), open_for, np.zeros(len(rows))), len(level.runs)
    chains = _Chains(
        np.empty(nodes, RUN), new_loads(fleet, nodes), np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    )
    room = spare_loads(fleet), np.empty(most_links), np.empty(most_links, np.int64)
    _draw(fleet, level, scores, drawing, tours, seeds, rows, parts, draws, chains, room)
    return draws


@kernel
def _draw(
    fleet: FleetArrays,
    level: Level,
    scores: np.ndarray,
    drawing: Drawing,
    tours: np.ndarray,
    seeds: np.ndarray,
    rows: np.ndarray,
    parts: np.ndarray,
    draws: Draws,
    chains: _Chains,
    room: tuple[Loads, np.ndarray, np.ndarray],
) -> None:
    (folds, counts, open_for, stops), (runs, loads, other_end, following) = draws, chains
    together, keys, still_open = room
    for number in range(len(rows)):
        part = parts[number]
        if part < 0:
            continue
        seed, links = seeds[rows[number] :], slice(level.pair_starts[part], level.pair_starts[part + 1])
        pairs, own, lowest, linking, best = level.pairs[links], scores[links], np.inf, 0, 0
        for node in range(level.node_starts[part], level.node_starts[part + 1]):
            put_run(runs[node], segment_in(level.runs[node]), level.runs[node].first, level.runs[node].last)
            copy_loads(row_of(loads, node), row_of(level.loads, node))
            other_end[node], following[node] = node, DEPOT
        for link in range(len(pairs)):
            keys[link], still_open[link] = own[link] + drawing.noise * _gumbel(seed), link
            lowest, best = min(lowest, own[link]), link if keys[link] > keys[best] else best
            linking += link == 0 or pairs[link, 0] != pairs[link - 1, 0]
        stops[number] = drawing.stop + (lowest if drawing.is_relative else 0.0)
        stop, most = (
            stops[number] + drawing.noise * _gumbel(seed),
            max(_LEAST_FOLDS, math.ceil(drawing.share * linking)),
        )
        left, count = len(pairs), 0
        while left and count < most and keys[best] >= stop:
            origin, destination = pairs[best, 0], pairs[best, 1]
            first, last = other_end[origin], other_end[destination]
            before, after = runs[first], runs[destination]
            run = linked(fleet, segment_in(before), before.last, after.first, segment_in(after))
            put_run(before, run, before.first, after.last)
            join_loads(row_of(loads, first), row_of(loads, first), row_of(loads, destination))
            other_end[first], other_end[last], following[origin] = last, first, destination
            folds[number, count], count, kept, highest = best, count + 1, 0, -np.inf
            for place in range(left):
                rival = np.uint64(still_open[place])
                one, other = pairs[rival, 0], pairs[rival, 1]
                is_open = (one != origin) & (other != destination)
                if is_open & ((one == last) | (other == first)) and count < most:
                    is_open = other_end[one] != other and may_join(fleet, runs, loads, other_end[one], other, together)
                open_for[number, rival] = count
                if is_open:
                    still_open[kept], kept = rival, kept + 1
                    if keys[rival] >= highest:
                        best, highest = still_open[kept - 1], keys[rival]
            left = kept
        for place in range(left if count < most else 0):
            open_for[number, still_open[place]] = count + 1
        counts[number] = count
        _chain(level, part, following, other_end, tours[rows[number]])


@internal
def _chain(level: Level, part: int, following: np.ndarray, is_first: np.ndarray, tour: np.ndarray) -> None:
    """Write the part's chains into `tour`, each as one run. `is_first` is scratch space."""
    nodes, length = range(level.node_starts[part], level.node_starts[part + 1]), 0
    for node in nodes:
        is_first[node] = 1
    for node in nodes:
        is_first[following[node]] = 0
    for first in nodes:
        node = first * is_first[first]
        while node != DEPOT:
            for place in range(level.ends[node - 1] + 1, level.ends[node]):
                tour[length], length = level.tour[place], length + 1
            node = following[node]
            if node == DEPOT:
                tour[length], length = DEPOT, length + 1
    for place in range(length, len(tour)):
        tour[place] = DEPOT


@internal
def _gumbel(seed: np.ndarray) -> float:
    """Draw a standard Gumbel variate with the generator SplitMix64, whose state is `seed[0]`."""
    seed[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (seed[0] ^ seed[0] >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return -np.log(-np.log((np.float32(np.int64(bits >> np.uint64(41))) + np.float32(0.5)) / np.float32(2**23)))
