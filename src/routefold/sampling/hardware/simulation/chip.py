"""A simulated chip that refuses what a real one is documented to refuse."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import dimod
import dwave.graphs
import numpy as np
from dimod.exceptions import BinaryQuadraticModelStructureError
from dwave.cloud.exceptions import SolverFailureError
from dwave.cloud.solver import StructuredSolver
from dwave.cloud.testing.mocks import qpu_problem_timing_data, structured_solver_data
from dwave.system import DWaveSampler

from routefold.errors import InputError
from routefold.sampling.hardware.chips.device import MICROSECOND, Device
from routefold.sampling.hardware.chips.ising import Ising
from routefold.sampling.hardware.simulation.physics import Physics

TOPOLOGIES = {"zephyr": dwave.graphs.zephyr_graph, "pegasus": dwave.graphs.pegasus_graph}
LIMITS = {
    "h_range": [-4.0, 4.0],
    "j_range": [-1.0, 1.0],
    "extended_j_range": [-2.0, 1.0],
    "num_reads_range": [1, 10_000],
    "annealing_time_range": [0.5, 2000.0],
    "max_anneal_schedule_points": 12,
    "problem_run_duration_range": [0.0, 1e6],
}
# Where Advantage2 and Advantage differ. Of Advantage2's programming times, this is the longest.
_COUPLING_SUMS = {
    "zephyr": {"per_group_coupling_range": [-13.0, 10.0]},
    "pegasus": {"per_qubit_coupling_range": [-18.0, 15.0]},
}
_TIMING = {"zephyr": {"typical_programming_time": 33_600.0}, "pegasus": {}}
PARAMETERS = "num_reads annealing_time anneal_schedule initial_state reinitialize_state auto_scale answer_mode"


def solver_data(size: int, qubit_yield: float, topology: str = "zephyr") -> dict[str, Any]:
    """A solver as D-Wave's API would describe it. The same qubits are missing every time."""
    graph = TOPOLOGIES[topology](size)
    qubits, total = np.array(sorted(graph)), len(graph)
    # RandomState, because NumPy promises that its stream never changes.
    graph.remove_nodes_from(qubits[np.random.RandomState(0).permutation(total)[round(total * qubit_yield) :]].tolist())
    if not graph.number_of_edges():
        raise InputError(f"qubit_yield={qubit_yield:g} leaves the simulated chip no coupler")
    return structured_solver_data(
        name=f"simulated_{topology}{size}",
        graph_id=f"{len(graph)}q",
        avg_load=0.0,
        qubits=sorted(graph),
        couplers=sorted(map(sorted, graph.edges)),
        # Pegasus leaves some numbers unused.
        num_qubits=total if topology == "zephyr" else 24 * size * (size - 1),
        topology={"type": topology, "shape": [size, 4] if topology == "zephyr" else [size]},
        parameters=dict.fromkeys(PARAMETERS.split(), ""),
        problem_timing_data=qpu_problem_timing_data("advantage") | _TIMING[topology],
        **_COUPLING_SUMS[topology],
        **LIMITS,
    )


class SimulatedChip(DWaveSampler):
    """A `DWaveSampler` with no client: it keeps the real one's graph, schedule check and timing model."""

    def __init__(self, size: int, qubit_yield: float, topology: str = "zephyr") -> None:
        self.solver = StructuredSolver(None, solver_data(size, qubit_yield, topology))
        self.device = Device(self)

    def close(self) -> None:
        pass

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        physics: Physics,
        num_reads: int = 1,
        annealing_time: float | None = None,
        anneal_schedule: list[list[float]] | None = None,
        initial_state: Mapping[int, int] | None = None,
        reinitialize_state: bool = True,
        auto_scale: bool = True,
        answer_mode: str = "raw",
        seed: int | None = None,
        label: str | None = None,
    ) -> dimod.SampleSet:
        labels = list(bqm.variables)
        problem = Ising.of(bqm)
        qubits = np.array(labels)
        if not (self.solver.nodes.issuperset(labels) and self.device.has_couplers(qubits[problem.pairs])):
            raise BinaryQuadraticModelStructureError("the problem uses a qubit or coupler that the chip lacks")
        _require(bqm.vartype is dimod.SPIN and answer_mode == "raw", "only raw Ising answers are simulated")
        _require(reinitialize_state, "only reverse anneals that reinitialise are simulated")
        overshoot = self.device.overshoot(problem, qubits)
        _require(auto_scale or overshoot <= 1, "a bias or a sum of couplings is out of range")

        schedule = self._schedule(annealing_time, anneal_schedule)
        _require((schedule[0][1] == 1) == (initial_state is not None), "a reverse anneal needs both its parts")
        start = None
        if initial_state is not None:
            start = np.array([initial_state.get(qubit, 0) for qubit in qubits.tolist()], dtype=np.int8)
            _require(bool((np.abs(start) == 1).all()), "initial_state must give a spin to each qubit in use")
        anneal = {"anneal_schedule": schedule, "reinitialize_state": True}
        most = self.device.most_reads(len(qubits), anneal)
        _require(1 <= num_reads <= most, f"num_reads must be from 1 to {most} for this anneal")

        scaled = problem.divided(overshoot) if auto_scale and overshoot else problem
        answer = (physics.anneal(scaled, schedule, num_reads, start, seed), bqm.variables)
        timing = {"qpu_access_time": self.device.access_seconds(len(qubits), num_reads, anneal) / MICROSECOND}
        return dimod.SampleSet.from_samples_bqm(answer, bqm, info={"timing": timing}, sort_labels=False)

    def _schedule(self, duration: float | None, points: list[list[float]] | None) -> list[list[float]]:
        _require(duration is None or points is None, "annealing_time and anneal_schedule exclude each other")
        if points is None:
            points = [[0.0, 0.0], [20.0 if duration is None else duration, 1.0]]
        try:
            self.validate_anneal_schedule(points)
        except ValueError as error:
            raise SolverFailureError(str(error)) from None
        return points


simulated_chip = cache(SimulatedChip)


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise SolverFailureError(message)
