"""Running a solver, and saving the QUBOs that it poses."""

import base64
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import dimod

from routefold.errors import require_choice, require_number, require_whole
from routefold.problem.instance import Instance
from routefold.qubo.conditioning import shape
from routefold.qubo.posed.qubo import PosedQubo
from routefold.qubo.posed.recording import recording
from routefold.runs import rows
from routefold.runs.references import reference_costs, unit_name
from routefold.runs.rows import Row
from routefold.runs.runner import Runner
from routefold.runs.tasks.task import Failure
from routefold.solvers.solver import Solver, run
from routefold.storage import write_json
from routefold.testbed.files import decoders
from routefold.testbed.files.folders import INDEX, QUBOS
from routefold.testbed.files.instances import write_instance
from routefold.testbed.files.models import FORMATS, as_bytes, write_model
from routefold.testbed.optimum import candidates, reference
from routefold.testbed.validity import valid_reference


class Exported(NamedTuple):
    files: list[Row]  # the index: a row for each file
    runs: list[Row]  # and one for each run of the solver, as `evaluate` gives it
    values: dict[str, Any]  # of the units, for `raise_failures`


@dataclass(frozen=True)
class Export:
    family: str  # what the index calls these QUBOs
    count: int = 10  # from each run
    format: str = "bqm"
    proof_seconds: float = 5.0

    def __post_init__(self) -> None:
        require_whole("count", self.count)
        require_choice("format", self.format, FORMATS)
        require_number("proof_seconds", self.proof_seconds)

    def run(
        self,
        solver: Solver,
        instances: Sequence[Instance],
        seeds: Sequence[int],
        options: Row,
        runner: Runner,
        folder: Path,
        with_reference: bool = False,
    ) -> Exported:
        """Solve each instance with each seed, and write `qubos/`, `decoders/`, `instances/` and the index."""
        costs = reference_costs(runner, instances) if with_reference else [None] * len(instances)
        stems, cells, tasks = _stems(instances), {}, {}
        for instance, stem, cost in zip(instances, stems, costs):
            for seed in seeds:
                cells[key := f"{unit_name(instance)}/seed{seed}"] = instance, stem, seed
                tasks[key] = partial(self._solve, solver, instance, seed, None if isinstance(cost, Failure) else cost)
        values, index, runs = runner.run("exporting", tasks, lambda value: not value["run"]["error"]), [], []
        for key, (instance, stem, seed) in cells.items():
            value = values[key]
            value = {"run": {"error": value.message}, "qubos": []} if isinstance(value, Failure) else value
            runs.append(rows.identity(instance, seed, options) | rows.blank() | value["run"])
            origin = {"instance": instance.name, "customers": instance.customers, "seed": seed}
            origin |= {"solver": options.get("solver"), "family": self.family}
            for qubo in value["qubos"]:
                file = self._write(folder, f"{stem}-seed{seed}-{qubo['facts']['number']:07}", stem, qubo)
                index.append({"file": file, **origin, **qubo["facts"]})
            if seed == seeds[0]:
                write_instance(folder / decoders.INSTANCES / f"{stem}.npz", instance)
        if index:
            rows.write_rows(folder / INDEX, index)
        return Exported(index, runs, values)

    def _solve(self, solver: Solver, instance: Instance, seed: int, cost: float | None) -> dict[str, Any]:
        """Workers may share no disk, so the models come back in the unit's value."""
        with recording(instance, self.count) as recorder:
            result = run(solver, instance, seed)
        if result.outcome.interrupted:
            raise KeyboardInterrupt
        qubos = [self._described(number, posed, instance) for number, posed in recorder.chosen()]
        return {"run": rows.measured(instance, result, cost), "qubos": qubos}

    def _described(self, number: int, posed: PosedQubo, instance: Instance) -> dict[str, Any]:
        bqm, decoder = posed.labelled().bqm, decoders.as_data(posed)
        found = None if decoder is None else candidates(bqm, posed)
        least = reference(bqm, self.proof_seconds, posed, found)
        facts = {"number": number, **shape(bqm), "reference_energy": least.energy, "proven": least.proven}
        if found is not None:
            facts |= valid_reference(decoders.Decoder(posed, instance), least, self.proof_seconds, found)._asdict()
            if facts["valid_energy"] is not None:  # the search for it may have beaten the reference
                facts["reference_energy"] = min(least.energy, facts["valid_energy"])
        return {
            "facts": facts,
            "model": base64.b64encode(zlib.compress(as_bytes(bqm))).decode(),
            "decoder": decoder,
        }

    def _write(self, folder: Path, name: str, instance: str, qubo: dict[str, Any]) -> str:
        bqm = dimod.BinaryQuadraticModel.from_file(zlib.decompress(base64.b64decode(qubo["model"])))
        write_model(folder / (file := f"{QUBOS}/{name}.{self.format}"), bqm)
        if qubo["decoder"] is not None:
            content = {"instance": f"{instance}.npz", **qubo["decoder"]}
            write_json(folder / decoders.FOLDER / f"{name}.json", decoders.FORMAT_VERSION, content)
        return file


def _stems(instances: Sequence[Instance]) -> list[str]:
    """Names for files, which differ even where the file system ignores case."""
    stems = [re.sub(r"[^\w-]+", "_", each.name).strip("_-")[:60] + f"-n{each.customers}" for each in instances]
    folded = [stem.casefold() for stem in stems]
    return [f"{stem}-{at + 1}" if folded.count(folded[at]) > 1 else stem for at, stem in enumerate(stems)]
