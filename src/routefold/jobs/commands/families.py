"""A benchmark's `families`: QUBOs that it exports itself, and whose solvers its sampler then drives."""

import re
import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

import dimod

from routefold.config.building import build
from routefold.config.composing import Configs
from routefold.config.overrides import for_hydra, key_of
from routefold.errors import InputError
from routefold.jobs.commands.export import Exporter
from routefold.jobs.resolving import Request, refuse_or_warn, resolve
from routefold.runs.journal import Journal
from routefold.runs.rows import Row
from routefold.runs.runner import Runner, raise_failures
from routefold.runs.workers import Workers
from routefold.solvers.reference import gap
from routefold.studies.evaluation import evaluate
from routefold.testbed.files.index import QuboFile, read_qubos

_OF_THE_BENCHMARK = ("out", "workers", "scheduler", "logger", "family")


class Family:
    """`keys` are those of `routefold export`, as one would type them. The export lies below `shared`."""

    def __init__(self, name: str, keys: Any, shared: Path) -> None:
        if not isinstance(keys, str) or not re.fullmatch(r"[\w-]+", name):
            raise InputError(f"families.{name} must have a plain name, and hold keys of routefold export as text")
        configs, words = Configs("export"), shlex.split(keys)
        try:
            for key in (key for key in map(key_of, words) if key.partition(".")[0] in _OF_THE_BENCHMARK):
                raise InputError(f"{key} would have no effect: the benchmark sets it")
            composed = configs.compose(for_hydra("export", [*words, f"family='{name}'"]))
            job, idle = resolve(composed, Request(configs), shared)
            refuse_or_warn(idle)
            self._exporter = Exporter(job)
        except InputError as error:
            raise InputError(f"families.{name}: {error}") from None
        self.name, self._folder = name, shared / "families" / f"{name}-{job.description['fingerprint'][:8]}"
        self._references: dict[tuple[str, int], float | None] = {}

    def export(self, workers: Workers) -> list[QuboFile]:
        """Its QUBOs. Only the first job of a sweep has to solve for them."""
        _, runs, values = self._exporter.run(Runner(workers, Journal(self._folder)), self._folder)
        raise_failures(values)
        self._references = {(row["instance"], row["customers"]): row["reference_cost"] for row in runs}
        return [replace(qubo, name=f"{self.name}/{Path(qubo.name).name}") for qubo in read_qubos(self._folder)]

    def drive(self, sampler: dimod.Sampler, options: Row, workers: Workers, folder: Path) -> tuple[list[Row], dict]:
        """The same runs with this sampler, as `evaluate` gives them. `folder` is the benchmark job's own."""
        exporter, runner = self._exporter, Runner(workers, Journal(folder / "driven" / self._folder.name))
        solver, labels = build(exporter.job.config["solver"], sampler=sampler), exporter.job.options | options
        rows, values = evaluate(solver, exporter.instances, exporter.seeds, labels, runner, with_reference=False)
        for row in rows:
            reference = self._references[row["instance"], row["customers"]]
            above = None if row["cost"] is None else gap(row["cost"], reference)
            row |= {"family": self.name, "reference_cost": reference, "gap": above}
        return rows, {f"{self.name}/{key}": value for key, value in values.items()}
