"""What we need to know of a structured sampler: its working graph, its ranges and its clock."""

import hashlib
from typing import Any

import numpy as np
from dwave.system import DWaveSampler
from dwave.system.coupling_groups import coupling_groups

from routefold.sampling.hardware.chips.ising import Ising

MICROSECOND = 1e-6


class Device:
    """A `DWaveSampler`, real or simulated, with its graph as arrays. All limits come from its properties."""

    def __init__(self, sampler: DWaveSampler) -> None:
        self.sampler = sampler
        self.properties: dict[str, Any] = sampler.properties
        self.solver_id = str(sampler.solver.identity)
        self.graph = sampler.to_networkx_graph()
        working = np.array([*sampler.nodelist, *np.ravel(sampler.edgelist)], dtype="<i8")
        self.fingerprint = hashlib.sha256(working.tobytes()).hexdigest()

        # Rows are padded with -1, which indexes a spare last entry in any array over the qubits.
        degree = max(count for _, count in self.graph.degree)
        self.neighbours = np.full((max(self.graph) + 2, degree), -1)
        for qubit, others in self.graph.adjacency():
            self.neighbours[qubit, : len(others)] = sorted(others)
        self.degrees = (self.neighbours >= 0).sum(axis=1)
        self.working = np.isin(np.arange(len(self.neighbours)), sampler.nodelist)
        self._side = np.zeros_like(self.neighbours)
        if "per_group_coupling_range" in self.properties:
            # Each qubit has two groups, which come in turn.
            for group in list(coupling_groups(self.graph))[1::2]:
                if group:
                    qubit = group[0][1]
                    members = {other for other, _ in group}
                    self._side[qubit] = [other in members for other in self.neighbours[qubit].tolist()]

    def couplers_among(self, qubits: np.ndarray) -> np.ndarray:
        """Each working coupler between two of `qubits`, as a column of two positions in `qubits`."""
        position = np.full(len(self.neighbours), -1)
        position[qubits] = np.arange(len(qubits))
        others = position[self.neighbours[qubits]]
        first, column = np.nonzero(others > np.arange(len(qubits))[:, None])
        return np.stack([first, others[first, column]])

    def has_couplers(self, pairs: np.ndarray) -> bool:
        return bool((self.neighbours[pairs[0]] == pairs[1][:, None]).any(axis=1).all())

    def overshoot(self, problem: Ising, qubits: np.ndarray) -> float:
        """The largest ratio of a bias, or a sum of couplings, to its bound: what `auto_scale` divides by."""
        return float(self.overshoots(problem, qubits).max(initial=0))

    def overshoots(self, problem: Ising, qubits: np.ndarray) -> np.ndarray:
        """That ratio at each spin, so that the parts of a problem can be scaled apart."""
        bounds, spins = self.properties, np.arange(problem.size)
        checks = [
            (spins, problem.fields, bounds["h_range"]),
            (problem.pairs[0], problem.couplings, bounds.get("extended_j_range", bounds["j_range"])),
        ]
        if "per_qubit_coupling_range" in bounds:
            checks.append((spins, problem.sum_at_spins(problem.couplings), bounds["per_qubit_coupling_range"]))
        if "per_group_coupling_range" in bounds:
            checks.append((np.repeat(spins, 2), self._group_sums(problem, qubits), bounds["per_group_coupling_range"]))
        ratios = np.zeros(problem.size)
        for where, values, (low, high) in checks:
            np.maximum.at(ratios, where, np.maximum(values / low, values / high))
        return ratios

    def access_seconds(self, qubits: int, reads: int, anneal: dict[str, Any]) -> float:
        """The solver's own estimate for one submission with the parameters `anneal`."""
        # The estimate asks only whether there is an initial state.
        parameters = {"initial_state": [1]} | anneal
        return float(self.sampler.solver.estimate_qpu_access_time(qubits, reads, **parameters)) * MICROSECOND

    def most_reads(self, qubits: int, anneal: dict[str, Any]) -> int:
        """How many reads one submission may hold, under the limits on their count and on run time."""
        programming = self.access_seconds(qubits, 0, anneal)
        per_read = self.access_seconds(qubits, 1, anneal) - programming
        longest = self.properties["problem_run_duration_range"][1] * MICROSECOND
        return min(self.properties["num_reads_range"][1], int((longest - programming) / per_read))

    def _group_sums(self, problem: Ising, qubits: np.ndarray) -> np.ndarray:
        here, there = qubits[problem.pairs.ravel()], qubits[problem.pairs[::-1].ravel()]
        side = self._side[here, (self.neighbours[here] == there[:, None]).argmax(axis=1)]
        return np.bincount(2 * problem.pairs.ravel() + side, np.tile(problem.couplings, 2), 2 * problem.size)
