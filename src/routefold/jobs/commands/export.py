"""`routefold export`."""

from pathlib import Path

from routefold.config.building import build
from routefold.errors import InputError, require_flag
from routefold.jobs.commands import grid
from routefold.jobs.commands.instances import read_aloud
from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.problem.instance import Instance
from routefold.problem.keeping import posed_to
from routefold.runs.rows import Row, write_rows
from routefold.runs.runner import Runner, UnitsFailed, raise_failures
from routefold.solvers.solver import Solver
from routefold.studies.summary import headline
from routefold.testbed.exporting import Export, Exported
from routefold.testbed.files.folders import INDEX, QUBOS


class Exporter:
    """What a job of `export` asks for, built and checked."""

    def __init__(self, job: Job) -> None:
        config = job.config
        if "sampler" not in config["solver"] and "sampler" in job.unread:
            raise InputError(f"solver={job.choices['solver']} poses no QUBO, so there is nothing to export")
        require_flag("reference", config["reference"])
        family = _family(job) if config["family"] is None else str(config["family"])
        self.export = Export(family, config["count"], config["format"], config["proof_seconds"])
        self.job, self.seeds, instances = job, grid.seeds(job), _instances(job)
        self.solver: Solver = build(config["solver"])
        self.instances = [posed_to(self.solver, instance) for instance in instances]

    def run(self, runner: Runner, folder: Path) -> Exported:
        """Raises if no run gave a QUBO."""
        with_reference = self.job.config["reference"] and self.job.config["objective"] == "distance"
        done = self.export.run(
            self.solver, self.instances, self.seeds, self.job.options, runner, folder, with_reference
        )
        if not done.files:
            raise_failures(done.values)
            raise UnitsFailed(
                f"{self.export.family}: solver={self.job.choices['solver']} posed no QUBO here that could be recorded; "
                "a search may need more calls, or a harder instance"
            )
        return done


def run(job: Job) -> int:
    exporter = Exporter(job)
    with job.started(seeds=exporter.seeds) as tracker:
        index, runs, values = exporter.run(grid.runner(job), job.folder)
        write_rows(job.folder / "results.csv", runs)
        tracker.summarise(headline(runs) | {"qubos": len(index)})
        tracker.table("index", index)
        tracker.artifact("qubos", [job.folder / INDEX, *(job.folder / row["file"] for row in index)])
        sizes, proven = [row["variables"] for row in index], sum(row["proven"] for row in index)
        span = " to ".join(map(str, sorted({min(sizes), max(sizes)})))
        print(f"{len(index)} QUBO{'s' * (len(index) > 1)} of {span} variables, {proven} with a proven reference energy")
        if judged := [row for row in index if "reference_valid" in row]:
            valid, known = (sum(flags) for flags in zip(*map(_validity, judged)))
            print(f"the reference is a valid plan in {valid} of them, and a valid state is known in {known}")
        if "count" in job.overrides and len(index) < exporter.export.count * len(runs):
            print(f"that is fewer than count={exporter.export.count} from each run, since no more were posed")
        raise_failures(values)
        if errors := [row["error"] for row in runs if row["error"]]:
            raise UnitsFailed(f"{len(errors)} of the runs stopped early, the first with: {errors[0]}")
    print(f"saved {job.folder / QUBOS} and {job.folder / INDEX}")
    return exits.DONE


def _validity(row: Row) -> tuple[bool, bool]:
    return row["reference_valid"], row["valid_energy"] is not None


def _instances(job: Job) -> list[Instance]:
    if (job.config["instance"] is None) == (job.config.get("dataset") is None):
        raise InputError("routefold export needs one of instance=... and dataset=...")
    found = [read_aloud(job)] if job.config.get("dataset") is None else grid.instances(job, job.config["customers"])
    return found


def _family(job: Job) -> str:
    """The pipeline's QUBOs go by their encoding and penalty, and others by their solver."""
    options = job.options
    if "encoding" in job.unread:
        return {"multilevel": "exchange"}.get(options["solver"], options["solver"])
    return "_".join(str(options[group]) for group in ("encoding", "penalty") if options[group])
