"""Embedding one small connected graph in a region of a chip, in well under a millisecond if it is sparse.

This is the heuristic of Cai, Macready and Roy, with the negotiated congestion of FPGA routers. Each variable in turn
is ripped up and given the cheapest tree of qubits that touches its neighbours' chains. Chains may overlap at first,
and a qubit gets dearer for as long as they do. minorminer finds shorter chains, but takes a hundred times as long.
"""

from typing import NamedTuple

import numpy as np

from routefold.jit import compiled, inlined, kernel

NONE = -1
_MOST_PASSES = 24
_PATIENCE = 6  # passes without fewer overlaps
_OVERLAP_COST = 4.0  # in free qubits; it grows with each pass
_FORBIDDEN = 1e6
_UNREACHED = 1e18
_RADII = (0.0, 1.0, 2.5, _UNREACHED)


class Region(NamedTuple):
    """The neighbours of qubit `q` are `neighbours[q, : degrees[q]]`. Among equals, lower qubits are preferred."""

    neighbours: np.ndarray
    degrees: np.ndarray


class Trees(NamedTuple):
    """A chain for each variable, as a tree."""

    parents: np.ndarray  # [variable, qubit]: NONE outside the chain, and the root is its own parent
    holds: np.ndarray  # [variable, qubit]: the children and contacts that depend on the qubit
    contacts: np.ndarray  # [variable, other]: the variable's qubit that touches the other's chain
    lengths: np.ndarray  # [variable]
    occupancy: np.ndarray  # [qubit]: the chains that use it


class Paths(NamedTuple):
    """The cheapest paths from each variable's chain."""

    costs: np.ndarray  # [qubit]
    totals: np.ndarray  # [qubit]: the cost of rooting the chain there
    distances: np.ndarray  # [variable, qubit]: the cost of the qubits between the chain and this one
    previous: np.ndarray  # [variable, qubit]: the next qubit towards the chain
    queue: np.ndarray
    queued: np.ndarray


@compiled
def route(coupled: np.ndarray, region: Region) -> np.ndarray:
    """The variable of each qubit, or NONE. All are NONE if no embedding was found.

    In the adjacency matrix `coupled`, each variable but the first must have a neighbour before it.
    """
    variables, qubits = len(coupled), len(region.degrees)
    trees = Trees(
        np.full((variables, qubits), NONE, np.int32),
        np.zeros((variables, qubits), np.int32),
        np.full((variables, variables), NONE, np.int32),
        np.zeros(variables, np.int32),
        np.zeros(qubits, np.int32),
    )
    paths = Paths(
        np.empty(qubits),
        np.empty(qubits),
        np.empty((variables, qubits)),
        np.empty((variables, qubits), np.int32),
        np.empty(qubits + 1, np.uint32),
        np.zeros(qubits, np.bool_),
    )
    history, owners = np.ones(qubits), np.full(qubits, NONE, np.int32)
    fewest, improved = qubits + 1, 0
    for turn in range(_MOST_PASSES):
        _reroute(coupled, region, trees, paths, history, _OVERLAP_COST * 1.3**turn)
        overlaps = 0
        for qubit in range(qubits):
            if trees.occupancy[qubit] > 1:
                overlaps += 1
                history[qubit] += 0.5
        if overlaps < fewest:
            fewest, improved = overlaps, turn
        if overlaps == 0 or turn - improved >= _PATIENCE:
            break
    if fewest == 0:
        history[:] = 1.0
        _reroute(coupled, region, trees, paths, history, _FORBIDDEN)
        for variable in range(variables):
            for qubit in range(qubits):
                if trees.parents[variable, qubit] != NONE:
                    if owners[qubit] != NONE:
                        return np.full(qubits, NONE, np.int32)
                    owners[qubit] = variable
    return owners


@kernel
def _reroute(
    coupled: np.ndarray, region: Region, trees: Trees, paths: Paths, history: np.ndarray, overlap_cost: float
) -> None:
    """One pass. A chain of one qubit that it has to itself cannot be bettered."""
    for variable in range(len(coupled)):
        settled = trees.lengths[variable] == 1
        for qubit in range(len(history)):
            settled &= trees.parents[variable, qubit] == NONE or trees.occupancy[qubit] == 1
        if settled:
            continue
        _rip_up(trees, variable)
        for qubit in range(len(history)):
            paths.costs[qubit] = history[qubit] * (1.0 + overlap_cost * trees.occupancy[qubit])
        # Most roots lie a step or two from their neighbours, so the search looks near by first.
        for radius in _RADII:
            root = _find_root(coupled, region, trees, paths, variable, radius)
            if paths.totals[root] < _UNREACHED / 2 and not trees.occupancy[root]:
                break
        _grow(coupled, trees, paths, variable, root)
        _balance(trees, variable)


@kernel
def _rip_up(trees: Trees, variable: int) -> None:
    """Remove the chain, and the branches by which its neighbours reached it."""
    for qubit in range(len(trees.occupancy)):
        if trees.parents[variable, qubit] != NONE:
            _leave(trees, variable, qubit)
    for other in range(len(trees.lengths)):
        qubit = trees.contacts[other, variable]
        trees.contacts[other, variable] = trees.contacts[variable, other] = NONE
        while qubit != NONE:
            trees.holds[other, qubit] -= 1
            parent = trees.parents[other, qubit]
            if trees.holds[other, qubit] or parent == qubit:
                break
            _leave(trees, other, qubit)
            qubit = parent


@kernel
def _find_root(coupled: np.ndarray, region: Region, trees: Trees, paths: Paths, variable: int, radius: float) -> int:
    """The qubit from which the neighbours' chains are nearest in sum, by paths that cost at most `radius`."""
    totals = paths.totals
    for qubit in range(len(totals)):
        # Of equally cheap roots, a well connected one leaves room for the neighbours to come.
        totals[qubit] = paths.costs[qubit] - 0.01 * region.degrees[qubit]
    for other in range(len(coupled)):
        if coupled[variable, other] and trees.lengths[other]:
            _find_paths(region, trees, paths, other, radius)
            distances = paths.distances[other]
            for qubit in range(len(totals)):
                totals[qubit] += distances[qubit]
    root = 0
    for qubit in range(len(totals)):
        if totals[qubit] < totals[root]:
            root = qubit
    return root


@inlined
def _find_paths(region: Region, trees: Trees, paths: Paths, variable: int, radius: float) -> None:
    """Bellman and Ford's search with a queue, which is breadth first where costs are equal."""
    distances, previous, queue = paths.distances[variable], paths.previous[variable], paths.queue
    parents, head, tail = trees.parents[variable], 0, 0
    distances[:] = _UNREACHED
    for qubit in range(len(distances)):
        if parents[qubit] != NONE:
            queue[tail], paths.queued[qubit] = qubit, True
            tail += 1
    while head != tail:
        here = queue[head]
        head = head + 1 if head + 1 < len(queue) else 0
        paths.queued[here] = False
        onward = 0.0 if parents[here] != NONE else distances[here] + paths.costs[here]
        for other in region.neighbours[here, : region.degrees[here]]:
            if onward < distances[other]:
                distances[other], previous[other] = onward, here
                if not paths.queued[other] and parents[other] == NONE and onward + paths.costs[other] <= radius:
                    queue[tail], paths.queued[other] = other, True
                    tail = tail + 1 if tail + 1 < len(queue) else 0


@kernel
def _grow(coupled: np.ndarray, trees: Trees, paths: Paths, variable: int, root: int) -> None:
    """Branch to each neighbour from the chain's nearest qubit so far."""
    _join(trees, variable, root, root)
    for other in range(len(coupled)):
        if not (coupled[variable, other] and trees.lengths[other]):
            continue
        tip = root
        for qubit in range(len(paths.costs)):
            if trees.parents[variable, qubit] != NONE and paths.distances[other, qubit] < paths.distances[other, tip]:
                tip = qubit
        while trees.parents[other, paths.previous[other, tip]] == NONE:
            _join(trees, variable, paths.previous[other, tip], tip)
            tip = paths.previous[other, tip]
        _touch(trees, variable, other, tip)
        _touch(trees, other, variable, paths.previous[other, tip])


@kernel
def _balance(trees: Trees, variable: int) -> None:
    """Hand the tips of the new branches to shorter neighbours, because the longest chains break and freeze first."""
    for other in range(len(trees.lengths)):
        while trees.contacts[variable, other] != NONE and trees.lengths[other] < trees.lengths[variable]:
            tip = trees.contacts[variable, other]
            parent = trees.parents[variable, tip]
            if trees.holds[variable, tip] > 1 or parent == tip or trees.parents[other, tip] != NONE:
                break
            # The parent loses a child and gains a contact; at the other's end it is the reverse.
            _leave(trees, variable, tip)
            trees.contacts[variable, other] = parent
            trees.holds[other, trees.contacts[other, variable]] -= 1
            _join(trees, other, tip, trees.contacts[other, variable])
            _touch(trees, other, variable, tip)


@inlined
def _join(trees: Trees, variable: int, qubit: int, parent: int) -> None:
    trees.parents[variable, qubit] = parent
    trees.holds[variable, parent] += parent != qubit
    trees.lengths[variable] += 1
    trees.occupancy[qubit] += 1


@inlined
def _leave(trees: Trees, variable: int, qubit: int) -> None:
    trees.parents[variable, qubit], trees.holds[variable, qubit] = NONE, 0
    trees.lengths[variable] -= 1
    trees.occupancy[qubit] -= 1


@inlined
def _touch(trees: Trees, variable: int, other: int, qubit: int) -> None:
    trees.contacts[variable, other] = qubit
    trees.holds[variable, qubit] += 1
