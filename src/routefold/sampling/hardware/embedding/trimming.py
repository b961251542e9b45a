"""Choosing which variable takes which chain of a clique, so that little of each chain is needed.

A chain is a tree with its qubits numbered from the root down, and a set of them is a bit mask.
`reach[chain, other]` is the path from the root of `chain` to the qubit at which it meets `other`.
"""

from typing import NamedTuple

import numpy as np

from routefold.jit import compiled, inlined, kernel

PASSES = 2


class Neighbours(NamedTuple):
    """Those of variable `v` are `variables[starts[v] : starts[v + 1]]`."""

    starts: np.ndarray
    variables: np.ndarray


@compiled
def assign_chains(neighbours: Neighbours, reach: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The chain of each of `size` variables, and the mask of the qubits that it needs there.

    `neighbours` has an entry for every chain: those beyond `size` are empty and stand for vacant chains.
    """
    chains = np.arange(len(reach))
    costs = np.array([_cost(neighbours, reach, chains, variable) for variable in range(len(chains))])
    for _ in range(PASSES):
        for one in range(size):
            for other in range(one + 1, len(chains)):
                _swap_if_better(neighbours, reach, chains, costs, one, other)
    return chains[:size], np.array([_needed(neighbours, reach, chains, variable) for variable in range(size)])


@kernel
def _swap_if_better(
    neighbours: Neighbours, reach: np.ndarray, chains: np.ndarray, costs: np.ndarray, one: int, other: int
) -> None:
    chains[one], chains[other] = chains[other], chains[one]
    change = -costs[one] - costs[other]
    change += _cost(neighbours, reach, chains, one) + _cost(neighbours, reach, chains, other)
    # Most swaps lengthen the two chains themselves, and are not worth a look at their neighbours.
    if change <= 0:
        for moved in (one, other):
            for variable in neighbours.variables[neighbours.starts[moved] : neighbours.starts[moved + 1]]:
                if variable != one and variable != other:
                    change += _cost(neighbours, reach, chains, variable) - costs[variable]
    if change > 0:
        chains[one], chains[other] = chains[other], chains[one]
        return
    for moved in (one, other):
        costs[moved] = _cost(neighbours, reach, chains, moved)
        for variable in neighbours.variables[neighbours.starts[moved] : neighbours.starts[moved + 1]]:
            costs[variable] = _cost(neighbours, reach, chains, variable)


@inlined
def _cost(neighbours: Neighbours, reach: np.ndarray, chains: np.ndarray, variable: int) -> int:
    """The square of the chain's length, because the longest chains break and freeze first."""
    mask = _needed(neighbours, reach, chains, variable)
    length = 0
    while mask:
        mask &= mask - 1
        length += 1
    return length * length


@inlined
def _needed(neighbours: Neighbours, reach: np.ndarray, chains: np.ndarray, variable: int) -> int:
    """The smallest subtree of the variable's chain that meets all its neighbours."""
    start, stop = neighbours.starts[variable], neighbours.starts[variable + 1]
    if start == stop:
        return 1
    union, shared = 0, -1
    for index in range(start, stop):
        path = reach[chains[variable], chains[neighbours.variables[index]]]
        union |= path
        shared &= path
    # Of the stretch that all paths share, only its last qubit is needed.
    fork = shared
    while fork & (fork - 1):
        fork &= fork - 1
    return (union & ~shared) | fork
