"""A sampler on many QUBOs, as units of work, and the results of several such jobs side by side."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from routefold.runs.rows import Row, write_rows
from routefold.runs.runner import Runner
from routefold.runs.tasks.task import Failure
from routefold.testbed.files.decoders import Decoder
from routefold.testbed.files.index import QuboFile
from routefold.testbed.files.trials import read_trials
from routefold.testbed.optimum import Reference, candidates, reference, tolerance
from routefold.testbed.scoring import scored
from routefold.testbed.timing import Timing
from routefold.testbed.validity import valid_reference


def references(qubos: Sequence[QuboFile], runner: Runner, proof_seconds: float) -> list[Reference]:
    """Each QUBO's reference: that of its index, or else one that is found now. Raises RuntimeError if that fails."""
    keys = [None if "reference_energy" in qubo.facts else f"{qubo.digest}/{proof_seconds:g}" for qubo in qubos]
    tasks = {key: partial(_reference, qubo, proof_seconds) for key, qubo in zip(keys, qubos) if key}
    values, found = runner.run("references", tasks), []
    for key, qubo in zip(keys, qubos):
        value = values[key] if key else (qubo.facts["reference_energy"], qubo.facts["proven"])
        if isinstance(value, Failure):
            raise RuntimeError(f"{qubo.name}: no reference energy was found: {value.message}")
        found.append(Reference(*value))
    return found


def with_valid_references(
    qubos: Sequence[QuboFile], known: Sequence[Reference], runner: Runner, proof_seconds: float
) -> list[QuboFile]:
    """Each QUBO with a decoder gets the facts of its best valid state, if its index has none. Raises as above."""
    keys = [f"valid/{qubo.digest}/{proof_seconds:g}" for qubo in qubos]
    tasks = {
        key: partial(_valid_reference, qubo.decoder, least, proof_seconds)
        for key, qubo, least in zip(keys, qubos, known)
        if qubo.decoder is not None and "valid_energy" not in qubo.facts
    }
    values = runner.run("valid references", tasks)
    for key, qubo in zip(keys, qubos):
        if isinstance(value := values.get(key), Failure):
            raise RuntimeError(f"{qubo.name}: the search for a valid state failed: {value.message}")
    return [replace(qubo, facts=values.get(key, {}) | qubo.facts) for key, qubo in zip(keys, qubos)]


def race(
    timing: Timing,
    qubos: Sequence[QuboFile],
    known: Sequence[Reference],
    sweeps: Sequence[int | None],
    seeds: Sequence[int],
    options: Row,
    runner: Runner,
) -> tuple[list[Row], dict[str, Any]]:
    """A trial for each QUBO, number of sweeps and seed, and each unit's value or `Failure`.

    A QUBO that is too large for the sampler is not tried, and its trials say so.
    """
    cells, tasks = {}, {}
    for qubo, (energy, proven) in zip(qubos, known):
        facts = {"qubo": qubo.name, "variables": qubo.bqm.num_variables, "couplers": qubo.bqm.num_interactions}
        facts |= qubo.facts | {"reference_energy": energy, "proven": proven, "target_gap": timing.target_gap}
        facts |= {"digest": qubo.digest, "tolerance": tolerance(qubo.bqm)}
        for count in sweeps:
            for seed in seeds:
                key = f"{qubo.name}/{qubo.digest}/sweeps{count}/seed{seed}"
                cells[key] = options | facts | {"sweeps": count, "seed": seed}
                if timing.holds(qubo):
                    tasks[key] = partial(timing.measure, qubo, count, seed)
    values, trials = runner.run("sampling", tasks), []
    for key, cell in cells.items():
        value = values.get(key, {"skipped": "too large for the sampler"})
        trials.append(cell | ({"error": value.message} if isinstance(value, Failure) else value))
    return trials, values


def results(folders: Sequence[Path]) -> list[list[Row]]:
    """The rows of the benchmark job in each folder, with the references as all of them together have moved them."""
    trials = [read_trials(folder).trials for folder in folders]
    rows = iter(scored([trial for each in trials for trial in each]))
    return [[next(rows) for _ in each] for each in trials]


def write_results(folders: Sequence[Path]) -> list[list[Row]]:
    """Write those rows into each finished job's `results.csv`, and return them."""
    found = results(folders)
    for folder, rows in zip(folders, found):
        if rows:
            write_rows(folder / "results.csv", rows)
    return found


def _valid_reference(decoder: Decoder, least: Reference, seconds: float) -> dict[str, Any]:
    return valid_reference(decoder, least, seconds, candidates(decoder.posed.qubo.bqm, decoder.posed))._asdict()


def _reference(qubo: QuboFile, seconds: float) -> list[Any]:
    return list(reference(qubo.bqm, seconds, qubo.decoder.posed if qubo.decoder else None))
