"""The offline study: which of a solver's QUBOs embed in which QPU graph, and with what chains."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import dimod
import numpy as np

from routefold.errors import InputError, require_choice, require_positive, require_whole
from routefold.problem.instance import Instance
from routefold.problem.keeping import posed_to
from routefold.runs.references import unit_name
from routefold.runs.rows import Row, identity
from routefold.runs.runner import Runner
from routefold.runs.tasks.task import Failure
from routefold.sampling.calls import WithOptions
from routefold.sampling.hardware.embedding.search import TARGETS, search
from routefold.solvers.solver import Solver

_FIELDS = "qubo qubo_variables qubo_couplers status embedded qubits longest_chain mean_chain seconds error"


@dataclass(frozen=True)
class EmbeddingStudy:
    """Whether a solver's QUBOs embed in QPU graphs, and with how many qubits.

    Args:
        targets: The ideal graphs, such as `pegasus16` or `zephyr12`.
        timeout: Seconds for each search.
        qubos: How many to take, evenly spaced, from a solver that poses many.

    Raises:
        InputError: An argument is out of its range.
    """

    targets: Sequence[str] = tuple(TARGETS)
    timeout: float = 60.0
    qubos: int = 10

    def __post_init__(self) -> None:
        if isinstance(self.targets, str):
            object.__setattr__(self, "targets", [self.targets])
        if not isinstance(self.targets, Sequence) or not self.targets:
            raise InputError(f"embedding.targets must list some of {', '.join(TARGETS)}")
        for target in self.targets:
            require_choice("embedding.targets", target, TARGETS)
        require_positive("embedding.timeout", self.timeout)
        require_whole("embedding.qubos", self.qubos)

    def run(
        self,
        solver: Solver,
        instances: Sequence[Instance],
        seeds: Sequence[int],
        options: Row,
        runner: Runner,
    ) -> tuple[list[Row], dict[str, Any]]:
        """Search for embeddings, with a unit of work for each instance, seed and target.

        Args:
            solver: Poses the QUBOs.
            instances, seeds: What it is run on.
            options: Columns that every row gets.
            runner: Runs and journals the units.

        Returns:
            A row for each search, whether or not it found an embedding, and each unit's value or `Failure`.
        """
        cells, tasks = {}, {}
        for instance in instances:
            for seed in seeds:
                for target in self.targets:
                    key = f"{unit_name(instance)}/seed{seed}/{target}"
                    cells[key] = identity(instance, seed, options) | {"target": target} | dict.fromkeys(_FIELDS.split())
                    tasks[key] = partial(self._searches, solver, instance, seed, target)
        values, rows = runner.run("embedding", tasks), []
        for key, value in values.items():
            found = [{"status": "error", "error": value.message}] if isinstance(value, Failure) else value
            rows += [cells[key] | fields for fields in found]
        return rows, values

    def _searches(self, solver: Any, instance: Instance, seed: int, target: str) -> list[Row]:
        recorder = _Recorder(solver.sampler)
        if replace(solver, sampler=recorder).solve(posed_to(solver, instance), seed).interrupted:
            raise KeyboardInterrupt
        posed, rows = recorder.models, []
        for number in np.linspace(0, len(posed) - 1, min(self.qubos, len(posed)), dtype=int).tolist():
            found = search(posed[number], target, seed, self.timeout)
            size = {
                "qubo": number,
                "qubo_variables": posed[number].num_variables,
                "qubo_couplers": posed[number].num_interactions,
            }
            measures = {
                name: getattr(found, name) for name in ("status", "qubits", "longest_chain", "mean_chain", "seconds")
            }
            rows.append({**size, **measures, "embedded": found.status == "embedded"})
        return rows or [{"status": "no QUBO"}]


class _Recorder(WithOptions):
    """Keeps the models that pass through it."""

    def __init__(self, child: dimod.Sampler) -> None:
        super().__init__(child, {})
        self.models: list[dimod.BinaryQuadraticModel] = []

    def sample(self, bqm: dimod.BinaryQuadraticModel, **parameters: Any) -> dimod.SampleSet:
        self.models.append(bqm)
        return super().sample(bqm, **parameters)
