"""Qiskit's QAOA circuit on Qiskit's own simulator, as a dimod sampler. Nothing leaves this machine."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, ClassVar

import dimod
import numpy as np
from scipy import optimize

from routefold.errors import InputError, require_number, require_whole

_MOST_QUBITS = 28  # a state of 4 GB
_RAMP = 0.6  # the angles that tuning starts from, as in an anneal of `layers` steps
_FIRST_STEP = 0.2


@dataclass(eq=False)
class QaoaSampler(dimod.Sampler):
    """Tunes the angles on the simulated state's exact mean energy, and then measures `shots` times.

    There is no noise.

    Args:
        layers: Of the circuit.
        shots: Measurements of the tuned circuit, each of which is a read.
        iterations: How many circuits COBYLA may try. With 0 the angles stay a linear ramp.
        max_variables: The largest QUBO to simulate. Each further variable doubles the time and the memory.

    Raises:
        InputError: An argument is out of its range, or Qiskit is not installed.
    """

    layers: int = 2
    shots: int = 1024
    iterations: int = 30
    max_variables: int = 20

    parameters: ClassVar[dict[str, list[str]]] = {"seed": []}
    properties: ClassVar[dict[str, Any]] = {"simulated": True}

    def __post_init__(self) -> None:
        for name in ("layers", "shots", "max_variables"):
            require_whole(f"sampler.{name}", getattr(self, name))
        require_number("sampler.max_variables", self.max_variables, 1, _MOST_QUBITS)
        require_whole("sampler.iterations", self.iterations, least=0)
        if 0 < self.iterations < (least := 2 * self.layers + 2):
            raise InputError(f"sampler.iterations must be 0, or at least {least} for {self.layers} layers")
        if find_spec("qiskit") is None:
            raise InputError("sampler=qaoa needs Qiskit, which is an extra: pip install 'routefold[qaoa]'")

    @property
    def preferred_variables(self) -> int:
        """The size that the refolding solver gives its QUBOs, unless it is told one."""
        return max(4, min(16, self.max_variables))

    def sample(self, bqm: dimod.BinaryQuadraticModel, seed: int | None = None) -> dimod.SampleSet:
        """Tune the circuit for a model, and measure it.

        Args:
            bqm: The model.
            seed: Of the measurements.

        Returns:
            A sample for each shot. Its `info` has the `angles`, and how many `circuits` the tuning tried.

        Raises:
            InputError: The model has more than `max_variables` variables.
        """
        if (qubits := bqm.num_variables) > self.max_variables:
            raise InputError(
                f"this QUBO of {qubits} variables is too large to simulate: sampler=qaoa holds "
                f"sampler.max_variables={self.max_variables}. Use solver=refolding with solver.max_variables=16, "
                "or fewer customers"
            )
        if not qubits:
            return dimod.SampleSet.from_samples_bqm((np.empty((self.shots, 0), np.int8), []), bqm)
        from qiskit.primitives import StatevectorSampler

        circuit, levels = _circuit(bqm, self.layers)
        angles, circuits = self._angles(circuit, levels)
        measured = circuit.assign_parameters(angles).measure_all(inplace=False)
        shots = StatevectorSampler(seed=seed).run([measured], shots=self.shots).result()[0].data.meas
        spins = 1 - 2 * shots.to_bool_array(order="little").astype(np.int8)  # a qubit that reads 0 has Z = 1
        info = {"simulated": True, "layers": self.layers, "circuits": circuits, "angles": angles.tolist()}
        values = spins if bqm.vartype is dimod.SPIN else spins.clip(0)
        return dimod.SampleSet.from_samples_bqm((values, bqm.variables), bqm, info=info)

    def _angles(self, circuit: Any, levels: np.ndarray) -> tuple[np.ndarray, int]:
        """The mixer's and then the cost's. The first are negative, since the start is the mixer's highest state."""
        from qiskit.quantum_info import Statevector

        steps = (np.arange(self.layers) + 0.5) / self.layers
        start = _RAMP * np.concatenate([steps - 1, steps])[: circuit.num_parameters]
        if not self.iterations:
            return start, 0
        found = optimize.minimize(
            lambda angles: Statevector(circuit.assign_parameters(angles)).probabilities() @ levels,
            start,
            method="COBYLA",
            options={"maxiter": self.iterations, "rhobeg": _FIRST_STEP},
        )
        return found.x, int(found.nfev)


def _circuit(bqm: dimod.BinaryQuadraticModel, layers: int) -> tuple[Any, np.ndarray]:
    """The circuit, and each basis state's energy. A typical local field is scaled to 1, so that one ramp suits all."""
    from qiskit.circuit.library import qaoa_ansatz
    from qiskit.quantum_info import SparsePauliOp

    fields, (rows, columns, couplings), _ = bqm.spin.to_numpy_vectors(list(bqm.variables))
    unit = np.sqrt((fields @ fields + 2 * couplings @ couplings) / len(fields)) or 1.0
    terms = [("Z", [qubit], field / unit) for qubit, field in enumerate(fields.tolist())]
    terms += [("ZZ", pair, value / unit) for *pair, value in zip(rows.tolist(), columns.tolist(), couplings.tolist())]
    cost = SparsePauliOp.from_sparse_list(terms, len(fields))
    return qaoa_ansatz(cost, reps=layers), cost.to_matrix(sparse=True).diagonal().real
