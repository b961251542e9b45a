"""Filling a chip with problems, each on as few of the free qubits as its own graph needs."""

from typing import NamedTuple

import numpy as np

from routefold.jit import compiled, kernel
from routefold.sampling.hardware.chips.device import Device
from routefold.sampling.hardware.chips.ising import Ising
from routefold.sampling.hardware.embedding.chains import Embedding
from routefold.sampling.hardware.embedding.routing import NONE, Region, route

_ATTEMPTS = 4  # each in a larger region
# How free a region must be, as a share of an empty one: this times the root of a component's edges, up to a limit.
_ROOM, _MOST_ROOM = 0.11, 0.7


class FreeGraph(NamedTuple):
    neighbours: np.ndarray  # [qubit, :], padded with -1, which indexes a spare qubit that is never free
    free: np.ndarray  # [qubit]
    degrees: np.ndarray  # [qubit]: its free neighbours
    failures: np.ndarray  # [qubit]: the fewest edges of a component that found no room around it


class Packing:
    """The qubits of one submission that are still free."""

    def __init__(self, device: Device) -> None:
        self.is_empty = True
        failures = np.full(len(device.working), np.iinfo(np.int64).max)
        self._graph = FreeGraph(device.neighbours, device.working.copy(), device.degrees.copy(), failures)

    def route(self, problem: Ising) -> Embedding | None:
        """Take qubits for the problem. None, with nothing taken, if no room was found."""
        qubits, lengths = _pack(self._graph, problem.size, np.ascontiguousarray(problem.pairs))
        if not len(qubits):
            return None
        self.is_empty = False
        return Embedding(qubits, lengths)

    def is_free(self, qubits: np.ndarray) -> bool:
        return bool(self._graph.free[qubits].all())

    def take(self, embedding: Embedding) -> None:
        self.is_empty = False
        _take(self._graph, embedding.qubits)


@kernel
def _take(graph: FreeGraph, qubits: np.ndarray) -> None:
    for qubit in qubits:
        _set_free(graph, qubit, False)


@compiled
def _pack(graph: FreeGraph, size: int, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The fields of an `Embedding`, found one connected component at a time. No qubits if one finds no room."""
    coupled = np.zeros((size, size), np.bool_)
    for index in range(pairs.shape[1]):
        coupled[pairs[0, index], pairs[1, index]] = coupled[pairs[1, index], pairs[0, index]] = True
    taken, owners, count = np.empty(len(graph.free), np.int64), np.empty(len(graph.free), np.int64), 0
    lengths = np.zeros(size, np.int64)
    while True:
        members = _next_component(coupled, lengths)
        if not len(members):
            break
        qubits, found = _embed_component(graph, _among(coupled, members))
        for index in range(len(qubits)):
            if found[index] != NONE:
                taken[count], owners[count] = qubits[index], members[found[index]]
                lengths[owners[count]] += 1
                _set_free(graph, taken[count], False)
                count += 1
        if not lengths[members[0]]:
            for index in range(count):
                _set_free(graph, taken[index], True)
            return np.empty(0, np.int64), lengths
    ends, chains = np.zeros(size, np.int64), np.empty(count, np.int64)
    for variable in range(1, size):
        ends[variable] = ends[variable - 1] + lengths[variable - 1]
    for index in range(count):
        chains[ends[owners[index]]] = taken[index]
        ends[owners[index]] += 1
    return chains, lengths


@compiled
def _next_component(coupled: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Of the variables with no chain yet. Each next one has the most neighbours before it, then the most in all."""
    size = len(coupled)
    ranks, members, count = np.zeros(size, np.int64), np.empty(size, np.int64), 0
    for variable in range(size):
        for other in range(size):
            ranks[variable] += coupled[variable, other]
        if lengths[variable]:
            ranks[variable] = NONE
    while True:
        chosen = _argmax(ranks)
        if ranks[chosen] < (size if count else 0):
            return members[:count]
        members[count], ranks[chosen] = chosen, NONE
        count += 1
        for other in range(size):
            if coupled[chosen, other] and ranks[other] != NONE:
                ranks[other] += size


@compiled
def _among(coupled: np.ndarray, members: np.ndarray) -> np.ndarray:
    part = np.empty((len(members), len(members)), np.bool_)
    for row in range(len(members)):
        for column in range(len(members)):
            part[row, column] = coupled[members[row], members[column]]
    return part


@compiled
def _embed_component(graph: FreeGraph, coupled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Some free qubits, and the variable of each or NONE. Small components fill the gaps that large ones leave."""
    size, edges = len(coupled), int(np.count_nonzero(coupled)) // 2
    # Chains much longer than a clique's are not worth their room.
    longest = 3 + size // 5
    for attempt in range(_ATTEMPTS):
        wanted = min(_MOST_ROOM, _ROOM * (edges**0.5 + attempt))
        centre = _centre(graph, edges, wanted)
        while centre == NONE and wanted > 0.01:
            wanted /= 2
            centre = _centre(graph, edges, wanted)
        if centre == NONE:
            break
        qubits, region = _region(graph, centre, 1 if size == 1 else (4 + 4 * size + 2 * edges) * (attempt + 1))
        known = graph.failures[centre]
        graph.failures[centre] = edges
        if len(qubits) < size:
            continue
        owners, lengths = route(coupled, region), np.zeros(size + 1, np.int64)
        for owner in owners:
            lengths[owner] += 1
        if 0 < lengths[_argmax(lengths[:size])] <= longest:
            graph.failures[centre] = known
            return qubits, owners
    return np.empty(0, np.int64), np.empty(0, np.int32)


@kernel
def _centre(graph: FreeGraph, edges: int, wanted: float) -> int:
    """The first qubit with the `wanted` share of a whole chip's paths of two steps, else the one with the most.

    Qubits are numbered across the chip, so it fills from one side.
    """
    degree, chosen, most = graph.neighbours.shape[1], NONE, -1
    enough = wanted * degree * degree
    for qubit in range(len(graph.free)):
        if graph.free[qubit] and edges < graph.failures[qubit] and graph.degrees[qubit] * degree >= enough:
            paths = 0
            for other in graph.neighbours[qubit]:
                paths += graph.degrees[other] * graph.free[other]
            if paths >= enough:
                return qubit
            if paths > most:
                chosen, most = qubit, paths
    return chosen


@compiled
def _region(graph: FreeGraph, centre: int, size: int) -> tuple[np.ndarray, Region]:
    """Up to `size` free qubits, breadth first from `centre`, and the connected graph on them."""
    size = min(size, len(graph.free))
    qubits, positions = np.empty(size, np.int64), np.full(len(graph.free), NONE, np.int32)
    neighbours, degrees = np.empty((size, graph.neighbours.shape[1]), np.uint32), np.zeros(size, np.int32)
    qubits[0], positions[centre] = centre, 0
    done, count = 0, 1
    while done < count:
        for other in graph.neighbours[qubits[done]]:
            if graph.free[other] and positions[other] == NONE and count < size:
                qubits[count], positions[other] = other, count
                count += 1
            if positions[other] != NONE:
                neighbours[done, degrees[done]] = positions[other]
                degrees[done] += 1
        done += 1
    return qubits[:count], Region(neighbours[:count], degrees[:count])


@kernel
def _set_free(graph: FreeGraph, qubit: int, free: bool) -> None:
    graph.free[qubit] = free
    for other in graph.neighbours[qubit]:
        graph.degrees[other] += 1 if free else -1


@kernel
def _argmax(values: np.ndarray) -> int:
    """NumPy's takes Numba seconds to compile."""
    chosen = 0
    for index in range(len(values)):
        if values[index] > values[chosen]:
            chosen = index
    return chosen
