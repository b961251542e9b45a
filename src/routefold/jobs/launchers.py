"""Handing jobs to a Hydra launcher, so that a job whose process is lost is reported and costs no other."""

import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

from routefold.jobs.planning import PlannedJob
from routefold.jobs.running import RESUMES, JobEnd
from routefold.runs import sweep_record
from routefold.runs.tasks.signals import tied_to_this_process


def launch_all(launcher: Any, plans: Sequence[PlannedJob]) -> list[JobEnd]:
    """The ends of the jobs that reached one. The others are marked dead in the sweep's record."""
    folder = plans[0].place.sweep
    try:
        with _outliving_dead_jobs(launcher), _leaving_no_workers(launcher):
            returned = launcher.launch([plan.overrides for plan in plans], initial_job_idx=plans[0].place.number)
    except BrokenExecutor:
        # joblib ends all its workers when one dies. The jobs that had not started get new ones.
        with sweep_record.editing(folder) as sweep:
            waiting = [plan for plan in plans if sweep.job(plan.entry.folder).status == "pending"]
        if len(waiting) == len(plans):
            waiting = []
        _mark_dead({plan.entry.folder: "a worker of the launcher died" for plan in plans if plan not in waiting}, plans)
        return launch_all(launcher, waiting) if waiting else []
    outcomes = [each if isinstance(each, str) else each._return_value for each in returned]
    lost = {plan.entry.folder: str(end) for plan, end in zip(plans, outcomes) if not isinstance(end, JobEnd)}
    _mark_dead(lost, plans)
    return [end for end in outcomes if isinstance(end, JobEnd)]


def _mark_dead(reasons: dict[str, str], plans: Sequence[PlannedJob]) -> None:
    with sweep_record.editing(plans[0].place.sweep) as sweep:
        for name, reason in reasons.items():
            if (job := sweep.job(name)).status in ("pending", "running"):
                job.status, job.message = "dead", f"{reason}; {RESUMES}"
                print(f"error: job {name}: {job.message}", file=sys.stderr)


@contextmanager
def _leaving_no_workers(launcher: Any) -> Iterator[None]:
    """The joblib launcher has no key for its workers' initializer."""
    if "joblib" not in type(launcher).__module__:
        yield
        return
    from hydra_plugins.hydra_joblib_launcher import _core

    parallel = _core.Parallel
    _core.Parallel = partial(parallel, **tied_to_this_process())
    try:
        yield
    finally:
        _core.Parallel = parallel


@contextmanager
def _outliving_dead_jobs(launcher: Any) -> Iterator[None]:
    """submitit's launcher stops waiting at the first job without a result. Here that job's result is the reason."""
    if "submitit" not in type(launcher).__module__:
        yield
        return
    from submitit import Job
    from submitit.core.utils import UncompletedJobError

    results: Callable[[Any], list[Any]] = Job.results

    def results_or_reason(job: Any) -> list[Any]:
        try:
            return results(job)
        except UncompletedJobError as error:
            ended = "timed out" if "timed-out" in str(error) or job.state == "TIMEOUT" else f"died (state {job.state})"
            return [f"submitit job {job.job_id} {ended}, see {job.paths.stderr}"]

    Job.results = results_or_reason  # type: ignore[method-assign, assignment]
    try:
        yield
    finally:
        Job.results = results  # type: ignore[method-assign, assignment]
