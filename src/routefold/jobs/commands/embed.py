"""`routefold embed`."""

from collections import defaultdict
from statistics import median

from routefold.config.building import build
from routefold.errors import InputError
from routefold.jobs.commands import grid
from routefold.jobs.commands.evaluate import publish
from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.runs.rows import Row


def run(job: Job) -> int:
    if "sampler" not in job.config["solver"]:
        raise InputError(f"solver={job.choices['solver']} poses no QUBO, so there is nothing to embed")
    if job.choices["sampler"] == "qpu":
        raise InputError("routefold embed works offline, and sampler=qpu would spend QPU time for nothing")
    seeds, study, solver = grid.seeds(job), build(job.config["embedding"]), build(job.config["solver"])
    instances = grid.instances(job, job.config["customers"])
    grid.require_some_kept(solver, instances)
    with job.started(seeds=seeds) as tracker:
        rows, values = study.run(solver, instances, seeds, job.options, grid.runner(job))
        _print_summary(rows)
        publish(job, tracker, rows, values)
    return exits.DONE


def _print_summary(rows: list[Row]) -> None:
    cells = defaultdict(list)
    for row in rows:
        cells[row["customers"], row["target"]].append(row["longest_chain"])
    for (customers, target), searches in cells.items():
        chains = [chain for chain in searches if chain is not None]
        longest = f", median longest chain {median(chains):g}" if chains else ""
        print(f"{customers} customers, {target}: {len(chains)} of {len(searches)} embedded{longest}")
