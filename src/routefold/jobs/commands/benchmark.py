"""`routefold benchmark`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock

from routefold.config.building import build
from routefold.errors import InputError, require_number
from routefold.jobs.commands import grid
from routefold.jobs.commands.families import Family
from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.runs.journal import Journal
from routefold.runs.rows import Row, write_rows
from routefold.runs.runner import Runner, UnitsFailed, raise_failures
from routefold.runs.tracking import Tracker
from routefold.sampling.calls import WithOptions, accepted, leap_category
from routefold.studies.races import VALID, median_time, per_qubo
from routefold.testbed import racing
from routefold.testbed.files import trials as stored
from routefold.testbed.files.index import QuboFile, read_qubos
from routefold.testbed.scoring import HYBRID_CLOCK
from routefold.testbed.timing import Timing

_TIMING = ("reads", "min_seconds", "target_gap", "hints", "warm_up", "threads", "sample_options")
_DEFAULT_SEEDS = [0, 1, 2]


def run(job: Job) -> int:
    config, shared = job.config, job.sweep or job.folder
    timing = Timing(build(config["sampler"]), *(config[key] for key in _TIMING))
    seeds, sweeps, workers = _seeds(job, timing), _sweeps(job, timing), grid.workers(job)
    require_number("proof_seconds", config["proof_seconds"])
    if not isinstance(config["families"], dict) or (config["qubos"] is None) == (not config["families"]):
        raise InputError("routefold benchmark needs qubos=DIR, or else families as in experiment=samplers")
    families = [Family(name, keys, shared) for name, keys in config["families"].items()]
    qubos = [] if families else read_qubos(Path(config["qubos"]))
    _require_room(job, timing, qubos)
    options = {"sampler": job.overrides.get("sampler._target_") or job.choices["sampler"]} | job.options
    with job.started(seeds=seeds) as tracker:
        with FileLock(shared / ".qubos.lock"):  # the jobs of a sweep share the QUBOs and their references
            qubos += [qubo for family in families for qubo in family.export(workers)]
            runner = Runner(workers, Journal(shared / "references"))
            known = racing.references(qubos, runner, config["proof_seconds"])
            qubos = racing.with_valid_references(qubos, known, runner, config["proof_seconds"])
        trials, values = racing.race(timing, qubos, known, sweeps, seeds, options, grid.runner(job))
        sampler = WithOptions(timing.sampler, timing.sample_options) if timing.sample_options else timing.sampler
        driven = list[Row]()
        for family in families:
            if all(timing.holds(qubo) for qubo in qubos if qubo.facts["family"] == family.name):
                runs, more = family.drive(sampler, options, workers, job.folder)
                driven, values = driven + runs, values | more
        with FileLock(shared / ".results.lock"):
            stored.write_trials(job.folder, stored.Trials(trials, driven))
            others = [path.parent for path in shared.rglob(stored.FILE_NAME)] if job.sweep else []
            rows = racing.write_results([job.folder, *(folder for folder in others if folder != job.folder)])[0]
        _publish(job, tracker, trials, rows, driven)
        raise_failures(values)
        if errors := [row["error"] for row in driven if row["error"]]:
            raise UnitsFailed(f"{len(errors)} of the solvers' runs stopped early, the first with: {errors[0]}")
    print(f"saved {job.folder / 'results.csv'}")
    return exits.DONE


def _seeds(job: Job, timing: Timing) -> list[int]:
    """A hybrid solver takes no seed, so each further one would only pay for the same call again."""
    seeds = grid.seeds(job)
    if seeds != _DEFAULT_SEEDS or "seeds" in job.overrides or leap_category(timing.sampler) != "hybrid":
        return seeds
    print("each call of a hybrid solver is paid for, so each QUBO gets one seed; seeds=[0,1,2] asks for three")
    return seeds[:1]


def _sweeps(job: Job, timing: Timing) -> Sequence[int | None]:
    """None where the sampler takes no sweeps, or is left to its own number."""
    known, name = accepted(timing.sampler), f"sampler={job.choices['sampler']}"
    for key, parameter, idle in (("sweeps", "num_sweeps", None), ("threads", "num_threads", 1)):
        if key in job.overrides and job.config[key] != idle and parameter not in known and key not in job.unread:
            print(f"warning: {key}={job.overrides[key]} has no effect: {name} takes no {parameter}", file=sys.stderr)
    if job.config["sweeps"] is None or "num_sweeps" not in known:
        return [None]
    return grid.whole_numbers("sweeps", job.config["sweeps"], least=1)


def _require_room(job: Job, timing: Timing, qubos: list[QuboFile]) -> None:
    if qubos and not any(map(timing.holds, qubos)):
        raise InputError(
            f"every QUBO is too large for sampler={job.choices['sampler']}: it holds {timing.sampler.max_variables} "
            f"variables, and the smallest has {min(qubo.bqm.num_variables for qubo in qubos)}"
        )


def _print_times(valid: pd.DataFrame, timed: pd.DataFrame) -> None:
    """Both are lines of `per_qubo`: for the best valid state, and for the reference energy."""
    for (family, sweeps), cell in timed.groupby(["family", "sweeps"], sort=False):
        name = f"{family}{f', {sweeps:g} sweeps' * bool(sweeps)}"
        solved = f"{(~cell['is_bound']).sum()} of {len(cell)} QUBOs solved"
        by_energy = f"{solved}, median time to solution {median_time(cell).text(with_interval=False)}"
        own = valid[(valid["family"] == family) & (valid["sweeps"] == sweeps)] if len(valid) else valid
        if len(own):
            unknown = f" (in {len(cell) - len(own)} more, no valid state is known)" * (len(own) < len(cell))
            print(
                f"{name}: the best valid state was read in {(~own['is_bound']).sum()} of {len(own)} QUBOs{unknown}, "
                f"median time to it {median_time(own).text(with_interval=False)}"
            )
            if same := own["valid_is_incumbent"].sum():
                print(f"  in {same} of them, that state is the plan that the solver already had")
            name = f"  to the least energy, which is a valid plan in {cell['reference_valid'].sum()} of {len(cell)}"
        elif cell["is_decoded"].any():
            name += ", to the least energy, since no valid state is known"
        print(f"{name}: {by_energy}")


def _figures(lines: pd.DataFrame, time: str, chance: str) -> dict[str, float]:
    median = median_time(lines)
    return {time + "_lower_bound" * median.is_bound: median.seconds, chance: lines["success_probability"].mean()}


def _publish(job: Job, tracker: Tracker, trials: list[Row], rows: list[Row], driven: list[Row]) -> None:
    files = [job.folder / "results.csv"]
    if driven:
        write_rows(path := job.folder / "solver_runs.csv", driven)
        files.append(path)
    figures: dict[str, Any] = {"runs": len(rows), "errors": sum(bool(row["error"]) for row in rows)}
    table = pd.DataFrame(rows).assign(arm="")
    valid, timed = per_qubo(table, VALID), per_qubo(table)
    if len(timed):
        _print_times(valid, timed)
        figures |= _figures(timed, "tts99", "success_probability") | {"solved": 1 - timed["is_bound"].mean()}
    if len(valid):
        figures |= _figures(valid, "time_to_valid", VALID)
    if any(row["clock"] == "simulated qpu access" for row in rows):
        print("the QPU is simulated, and these are the access times that it would take")
    if any(row["clock"] == HYBRID_CLOCK for row in rows):
        print("these are the run times that the hybrid solver reports, without its queue or the network")
    if skipped := len({row["qubo"] for row in rows if row["skipped"]}):
        print(f"QUBOs that are too large for this sampler, and were not tried: {skipped}")
    if moved := len({row["qubo"] for row in rows if row["reference_moved"]}):
        print(f"references that a sampler beat, and moved for all: {moved}")
    for name in dict.fromkeys(row["qubo"] for row, trial in zip(rows, trials) if trial["proven"] and not row["proven"]):
        print(f"warning: {name}: a read is below the reference that was given as proven", file=sys.stderr)
    tracker.summarise(figures)
    tracker.table("results", rows)
    tracker.artifact("results", files)
