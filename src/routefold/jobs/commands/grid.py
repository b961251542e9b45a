"""What the commands that run a grid read from their config."""

from typing import Any

from routefold.config.building import build
from routefold.errors import InputError, require_whole
from routefold.jobs.context.job import Job
from routefold.problem.instance import Instance
from routefold.problem.keeping import posed_to
from routefold.runs.journal import Journal
from routefold.runs.runner import Runner
from routefold.runs.workers import DaskWorkers, LocalWorkers, Workers


def whole_numbers(key: str, value: Any, least: int) -> list[int]:
    """One number or a list, as a list without repeats."""
    values = value if isinstance(value, list) else [value]
    if not values:
        raise InputError(f"{key} must not be an empty list")
    for number in values:
        require_whole(key, number, least)
    return list(dict.fromkeys(values))


def seeds(job: Job) -> list[int]:
    if "seed" in job.overrides and "seeds" in job.overrides:
        raise InputError("give seed or seeds, not both")
    key = "seeds" if job.config["seed"] is None else "seed"
    return whole_numbers(key, job.config[key], least=0)


def instances(job: Job, customers: Any, **dataset_settings: Any) -> list[Instance]:
    return instances_of(job, build(job.config["dataset"], **dataset_settings), customers)


def instances_of(job: Job, dataset: Any, customers: Any, key: str = "customers") -> list[Instance]:
    """At each of the sizes in `customers`. With None or `all` they are whole."""
    sizes = [None] if customers in (None, "all") else whole_numbers(key, customers, least=1)
    return [instance for size in sizes for instance in dataset.instances(size, job.read_options)]


def workers(job: Job) -> Workers:
    count, scheduler = job.config["workers"], job.config["scheduler"]
    if scheduler is None:
        return LocalWorkers(1 if count is None and job.shares_machine else count, job.config["threads"])
    if count is not None:
        raise InputError("workers would have no effect: with a scheduler, its own workers are used")
    return DaskWorkers(scheduler)


def runner(job: Job) -> Runner:
    return Runner(workers(job), Journal(job.folder))


def require_some_kept(solver: object, instances: list[Instance]) -> None:
    """Refuse the job, before any reference is computed, if the solver can keep the rules of no instance."""
    refusals = []
    for instance in instances:
        try:
            posed_to(solver, instance)
        except InputError as error:
            refusals.append(error)
    if refusals and len(refusals) == len(instances):
        raise refusals[0]
