"""What a run's calls used of a QPU, real or simulated."""

from typing import Any

import dimod
import numpy as np


class QpuUsage:
    def __init__(self) -> None:
        self._calls: list[dict[str, Any]] = []

    def add(self, samples: dimod.SampleSet) -> None:
        if "qpu" in samples.info:
            self._calls.append(samples.info["qpu"])

    def measures(self) -> dict[str, Any]:
        """Nothing if no QPU was used."""
        if not self._calls:
            return {}
        combined: dict[str, Any] = {
            "solver_id": max,
            "simulated": any,
            "submissions": sum,
            "access_seconds": sum,
            "chain_break_fraction": lambda values: float(np.mean(values)),
            "rescaling_factor": max,
            "qubits": max,
            "longest_chain": max,
        }
        return {f"qpu_{name}": combine([call[name] for call in self._calls]) for name, combine in combined.items()}
